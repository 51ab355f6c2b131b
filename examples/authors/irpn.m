% Reruns one of the IRPN authors' solvers, from the copy that the option `copy` names.
% The settings are those of the paper's section 5.
1;

function found = words_in(name)
  lines = strsplit(strtrim(fileread(fullfile(getenv('PNBENCH_EXCHANGE'), name))), "\n");
  [keys, values] = strtok(lines);
  found = cell2struct(strtrim(values), keys, 2);
end

function values = doubles_in(name)
  file = fopen(fullfile(getenv('PNBENCH_EXCHANGE'), name));
  values = fread(file, Inf, 'double');
  fclose(file);
end

problem = words_in('problem.txt');
options = words_in('options.txt');
if ~exist(fullfile(options.copy, 'alg_rpn.m'), 'file')
  fprintf('decline the folder %s has no copy of the authors'' code; irpn.yaml says how to get one\n', options.copy);
  exit;
end
if ~strcmp(problem.type, 'logistic') || str2double(problem.l2) ~= 0
  disp('decline it solves l1 logistic regression only');
  exit;
end
addpath(options.copy, fullfile(options.copy, 'functions'));

start = doubles_in('start');
labels = doubles_in('targets');
columns = repelem((1:numel(start))', diff(doubles_in('starts')));
data.A = sparse(doubles_in('indices') + 1, columns, doubles_in('values'), numel(labels), numel(start));
data.b = double(labels > 0);
model = struct('loss', 'logistic', 'penalty', 'ell1', 'regpara', str2double(problem.l1));
settings = struct('maxit', 20000, 'beta', 0.25, 'sigma', 0.25, 'adp', 1, 'c', 1e-4, 'M', 5, ...
                  'ssl', 1e-8, 'ssu', 1e8, 'maxitsub', 50, 'mu', 1e-6, 'eta', 0.5, 'rho', 0);
solvers = struct('fista', 'alg_fista', 'sparsa', 'alg_nmt', 'cgd', 'alg_cgd', 'irpn', 'alg_rpn');

while true
  disp('ready'); fflush(stdout);
  if isempty(fscanf(stdin, '%s', 1)), break; end
  model.eps = fscanf(stdin, '%f', 1);
  began = tic;
  [~, x, ~, counts] = feval(solvers.(options.method), start, data, model, settings);
  seconds = toc(began);
  % IRPN returns the inner iterations of each outer one, and the others one count.
  if isscalar(counts)
    fprintf('done %.9f iterations=%d\n', seconds, counts);
  else
    fprintf('done %.9f iterations=%d inner=%d\n', seconds, nnz(counts), sum(counts));
  end
  fflush(stdout);
  file = fopen(fullfile(getenv('PNBENCH_EXCHANGE'), 'x'), 'a');
  fwrite(file, full(x), 'double');
  fclose(file);
end
