/* Coordinate descent for least squares. Build it with `cc -O2 own_program.c -o own_program -lm`,
   and name it as {name: program, command: [./own_program], layout: columns}. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec / 1e9;
}

static double *doubles(const char *name, long count) {
    double *array = malloc((count + 1) * sizeof *array);
    FILE *file = fopen(name, "rb");
    if (!file || (long)fread(array, sizeof *array, count, file) != count) exit(1);
    fclose(file);
    return array;
}

int main(void) {
    char type[32], line[64];
    long n, p, entries;
    double l1, l2;
    const char *format = "type %31s rows %ld columns %ld entries %ld l1 %lf l2 %lf";
    if (chdir(getenv("PNBENCH_EXCHANGE"))) return 1;
    if (fscanf(fopen("problem.txt", "r"), format, type, &n, &p, &entries, &l1, &l2) != 6) return 1;
    if (strcmp(type, "least-squares")) return puts("decline it knows least squares only") < 0;
    double *starts = doubles("starts", p + 1), *rows = doubles("indices", entries);
    double *a = doubles("values", entries), *rest = doubles("targets", n), *x = doubles("start", p);

    for (int sweep = 0; puts("ready"), fflush(stdout), fgets(line, sizeof line, stdin); sweep++) {
        double began = now();
        for (long j = 0; j < p && !sweep; j++)
            for (long k = starts[j]; k < starts[j + 1]; k++) rest[(long)rows[k]] -= a[k] * x[j];
        for (long j = 0; j < p; j++) {
            long first = starts[j], end = starts[j + 1];
            double squares = 0, pull = 0;
            for (long k = first; k < end; k++)
                squares += a[k] * a[k], pull += a[k] * rest[(long)rows[k]];
            pull += squares * x[j];
            double excess = fabs(pull) - n * l1 / 2;
            double moved = excess > 0 ? copysign(excess, pull) / (squares + n * l2) : 0;
            for (long k = first; k < end; k++) rest[(long)rows[k]] -= a[k] * (moved - x[j]);
            x[j] = moved;
        }
        printf("done %.9f\n", now() - began), fflush(stdout);
        FILE *file = fopen("x", "ab");
        fwrite(x, sizeof *x, p, file), fclose(file);
    }
}
