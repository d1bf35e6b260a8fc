// Lets Pilm.Benchmarks time CHOLMOD's numeric factorisation in the same process as ours.
#include <suitesparse/cholmod.h>

namespace {
cholmod_common common;
cholmod_sparse matrix;
cholmod_factor* factor;
}  // namespace

// Takes the lower triangle by columns, and orders it by AMD. CHOLMOD chooses between its
// simplicial and supernodal methods, as it does for Ceres.
extern "C" void analyse(int size, int* starts, int* rows, double* values) {
  if (factor) cholmod_free_factor(&factor, &common);
  else cholmod_start(&common);
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_AMD;
  matrix = {};
  matrix.nrow = matrix.ncol = size, matrix.nzmax = starts[size];
  matrix.p = starts, matrix.i = rows, matrix.x = values;
  matrix.stype = -1, matrix.itype = CHOLMOD_INT, matrix.xtype = CHOLMOD_REAL, matrix.dtype = CHOLMOD_DOUBLE, matrix.packed = 1;
  factor = cholmod_analyze(&matrix, &common);
}

extern "C" int factorise() { return cholmod_factorize(&matrix, factor, &common) && common.status == CHOLMOD_OK; }
