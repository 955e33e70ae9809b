/* Times CHOLMOD's analysis and factorisation of a symmetric CSR matrix: cholmod_driver FOLDER ROWS ENTRIES. */
#include <stdio.h>
#include <stdlib.h>
#include <suitesparse/cholmod.h>
#include <time.h>

static void load(const char *folder, const char *name, void *target, size_t size, size_t count) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "rb");
  if (!file || fread(target, size, count, file) != count) exit(1);
  fclose(file);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **words) {
  if (count != 4) return 2;
  size_t rows = atol(words[2]), entries = atol(words[3]);
  cholmod_common common;
  cholmod_start(&common);
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_METIS;
  cholmod_sparse *matrix = cholmod_allocate_sparse(rows, rows, entries, 1, 1, -1, CHOLMOD_REAL, &common);
  load(words[1], "rowStart", matrix->p, sizeof(int), rows + 1);
  load(words[1], "columnIndices", matrix->i, sizeof(int), entries);
  load(words[1], "values", matrix->x, sizeof(double), entries);
  double start = now();
  cholmod_factor *factor = cholmod_analyze(matrix, &common);
  if (!factor || !cholmod_factorize(matrix, factor, &common) || common.status != CHOLMOD_OK) return 1;
  printf("{ \"seconds\": %f, \"entries\": %.0f }\n", now() - start, common.lnz);
  return 0;
}
