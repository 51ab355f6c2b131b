% Proximal gradient for both linear models, in Octave. Name it as
% {name: program, command: [octave-cli, --quiet, --norc, own_program.m], layout: dense}.
cd(getenv('PNBENCH_EXCHANGE'));
words = strsplit(strtrim(fileread('problem.txt')));
problem = cell2struct(words(2:2:end), words(1:2:end), 2);
if strcmp(problem.type, 'covariance')
  disp('decline it knows linear models only');
  exit;
end
doubles = @(name) fread(fopen(name), Inf, 'double');
y = doubles('targets');
x = doubles('start');
A = reshape(doubles('values'), numel(y), numel(x));
l1 = str2double(problem.l1);
l2 = str2double(problem.l2);
if strcmp(problem.type, 'logistic')
  slopes = @(z) -y ./ (1 + exp(y .* z));
  curvature = 1 / 4;
else
  slopes = @(z) 2 * (z - y);
  curvature = 2;
end

step = [];
while true
  disp('ready'); fflush(stdout);
  % fgetl would wait for the first character of the next line.
  if isempty(fscanf(stdin, '%s', 1)), break; end
  tic;
  if isempty(step), step = 1 / (curvature * norm(A)^2 / numel(y) + 2 * l2); end
  x = x - step * (A' * slopes(A * x) / numel(y) + 2 * l2 * x);
  x = sign(x) .* max(abs(x) - step * l1, 0);
  fprintf('done %.9f\n', toc); fflush(stdout);
  file = fopen('x', 'a'); fwrite(file, x, 'double'); fclose(file);
end
