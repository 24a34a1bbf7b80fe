#include "operator.h"

#include "grid.h"

#if defined(PETSC_USE_64BIT_INDICES)
#define matprobe_from_csr matprobe_from_csr64
#else
#define matprobe_from_csr matprobe_from_csr32
#endif

static PetscErrorCode Raise(Operator *a, int status, const char *message) {
  PetscErrorCode code = PETSC_ERR_LIB;

  PetscFunctionBegin;
  if (status == MATPROBE_CALLBACK_FAILED) PetscCall(a->failure);
  if (status == MATPROBE_BAD_ARGUMENT) code = PETSC_ERR_ARG_WRONG;
  if (status == MATPROBE_UNSUITED) code = PETSC_ERR_SUP;
  /* With a wider communicator, PETSc's handler would end all ranks but the first, and let none recover. */
  SETERRQ(PETSC_COMM_SELF, code, "matprobe: %s", message);
}

PetscErrorCode OperatorCheck(Operator *a, int status) { return status == MATPROBE_OK ? 0 : Raise(a, status, matprobe_error()); }

PetscErrorCode OperatorAgree(PC pc, Operator *a, int status) {
  MPI_Comm comm = PetscObjectComm((PetscObject)pc);
  PetscMPIInt rank, first;
  char message[1024];

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  first = status == MATPROBE_OK ? PETSC_MPI_INT_MAX : rank;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == PETSC_MPI_INT_MAX) PetscFunctionReturn(0);
  PetscCall(PetscSNPrintf(message, sizeof message, a->apart ? "%s (in the block of rank %d)" : "%s", matprobe_error(), rank));
  PetscCallMPI(MPI_Bcast(&status, 1, MPI_INT, first, comm));
  PetscCallMPI(MPI_Bcast(message, sizeof message, MPI_CHAR, first, comm));
  PetscCall(Raise(a, status, message));
  PetscFunctionReturn(0);
}

PetscErrorCode DeclaredNullSpace(PC pc, MatNullSpace *null) {
  Mat system, matrix;

  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, &system, &matrix));
  PetscCall(MatGetNullSpace(matrix, null));
  if (!*null) PetscCall(MatGetNullSpace(system, null));
  PetscFunctionReturn(0);
}

static PetscErrorCode FromAIJ(PC pc, Mat aij, const char *options, Operator *a) {
  PetscInt n;
  const PetscInt *row_start, *columns;
  const PetscScalar *values;
  PetscBool done;

  PetscFunctionBegin;
  PetscCall(MatGetRowIJ(aij, 0, PETSC_FALSE, PETSC_FALSE, &n, &row_start, &columns, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "matprobe cannot read the rows of this matrix");
  PetscCall(MatSeqAIJGetArrayRead(aij, &values));
  int status = n ? matprobe_from_csr(n, row_start[n], row_start, columns, values, options, &a->handle) : MATPROBE_OK;
  PetscCall(MatSeqAIJRestoreArrayRead(aij, &values));
  PetscCall(MatRestoreRowIJ(aij, 0, PETSC_FALSE, PETSC_FALSE, &n, &row_start, &columns, &done));
  PetscCall(OperatorAgree(pc, a, status));
  PetscFunctionReturn(0);
}

static PetscErrorCode FromEntries(PC pc, Mat matrix, const char *options, Operator *a) {
  PetscBool sequential, parallel;
  Mat aij = matrix;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATSEQAIJ, &sequential));
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATMPIAIJ, &parallel));
  if (parallel) PetscCall(MatGetDiagonalBlock(matrix, &aij)); /* which on one rank is all of it */
  if (sequential || parallel) {
    PetscCall(FromAIJ(pc, aij, options, a));
  } else {
    PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &aij));
    PetscErrorCode failure = FromEntries(pc, aij, options, a);
    PetscCall(MatDestroy(&aij));
    PetscCall(failure);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Multiply(Operator *a, const double *x, double *y) {
  PetscFunctionBegin;
  PetscCall(VecPlaceArray(a->x, x));
  PetscCall(VecPlaceArray(a->y, y));
  PetscErrorCode failure = MatMult(a->shell, a->x, a->y);
  if (failure) PetscFunctionReturn(failure); /* x may still be locked, and the next set-up replaces it */
  PetscCall(VecResetArray(a->x));
  PetscCall(VecResetArray(a->y));
  PetscFunctionReturn(0);
}

static PetscErrorCode MultiplyOnSlabs(Operator *a, const double *x, double *y) {
  Slabs *slabs = &a->slabs;

  PetscFunctionBegin;
  PetscCall(VecPlaceArray(slabs->x, x));
  PetscCall(VecPlaceArray(slabs->y, y));
  PetscCall(SlabsToBoxes(slabs, slabs->x, a->x));
  PetscErrorCode failure = MatMult(a->shell, a->x, a->y);
  PetscCall(SlabsFromBoxes(slabs, a->y, slabs->y)); /* even after a failure, as the other ranks wait for it */
  PetscCall(VecResetArray(slabs->x));
  PetscCall(VecResetArray(slabs->y));
  PetscFunctionReturn(failure);
}

static int Product(void *data, int64_t n, const double *x, double *y) {
  Operator *a = data;

  (void)n;
  if (!a->failure) a->failure = a->slabs.scatter ? MultiplyOnSlabs(a, x, y) : Multiply(a, x, y);
  return a->failure != 0;
}

static PetscErrorCode FromProducts(Mat matrix, const char *options, Operator *a) {
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)matrix));
  a->shell = matrix;
  PetscCall(MatCreateVecs(matrix, &a->x, &a->y));
  PetscCall(VecGetLocalSize(a->slabs.scatter ? a->slabs.x : a->x, &n));
  PetscCall(OperatorCheck(a, matprobe_from_callback(n, Product, a, options, &a->handle)));
  PetscFunctionReturn(0);
}

/* PETSc hands out the rows of a matrix in any state. */
static PetscErrorCode CheckReadable(Mat matrix) {
  PetscBool assembled;
  MatFactorType factor;

  PetscFunctionBegin;
  PetscCall(MatAssembled(matrix, &assembled));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &assembled, 1, MPIU_BOOL, MPI_LAND, PetscObjectComm((PetscObject)matrix)));
  PetscCheck(assembled, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "matprobe needs an assembled matrix: call MatAssemblyBegin() and MatAssemblyEnd()");
  PetscCall(MatGetFactorType(matrix, &factor));
  PetscCheck(factor == MAT_FACTOR_NONE, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "matprobe cannot read a factored matrix");
  PetscFunctionReturn(0);
}

static PetscErrorCode HasEntries(Mat matrix, PetscBool *stored) {
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)matrix, stored, MATNEST, MATIS, ""));
  if (!*stored) PetscCall(MatHasOperation(matrix, MATOP_GET_ROW, stored));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSquare(Mat matrix) {
  PetscInt n, width;

  PetscFunctionBegin;
  PetscCall(MatGetSize(matrix, &n, &width));
  PetscCheck(n == width, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ, "matprobe needs a square matrix, not one of %" PetscInt_FMT " by %" PetscInt_FMT, n, width);
  PetscCall(MatGetLocalSize(matrix, &n, &width));
  PetscMPIInt alike = n == width;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &alike, 1, MPI_INT, MPI_LAND, PetscObjectComm((PetscObject)matrix)));
  PetscCheck(alike, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ, "matprobe needs each rank to have as many columns as rows");
  PetscFunctionReturn(0);
}

/* Decides whether several ranks can share the operator. If not, they have no use for the grid of the whole. */
static PetscErrorCode Share(PC pc, DM *grid, Operator *a) {
  PetscMPIInt ranks;
  PetscInt components = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
  if (*grid) PetscCall(DMDAGetDof(*grid, &components));
  a->shared = ranks > 1 && components == 1 ? PETSC_TRUE : PETSC_FALSE;
  if (ranks > 1 && !a->shared) {
    a->apart = *grid ? "several unknowns a node are not distributed" : "no DMDA has the matrix's layout";
    *grid = NULL;
  }
  PetscCall(SlabsSetUp(a->shared ? *grid : NULL, &a->slabs));
  PetscFunctionReturn(0);
}

/* Keeps the slabs, which the next matrix most likely has too. */
static PetscErrorCode ForgetMatrix(Operator *a) {
  PetscFunctionBegin;
  matprobe_release(a->handle); /* fails only after a fork, when there is nothing to free */
  PetscCall(VecDestroy(&a->x));
  PetscCall(VecDestroy(&a->y));
  PetscCall(MatDestroy(&a->shell));
  *a = (Operator){.slabs = a->slabs};
  PetscFunctionReturn(0);
}

PetscErrorCode OperatorSetUp(PC pc, Operator *a) {
  Mat matrix;
  MatNullSpace null;
  MatType type;
  DM grid;
  PetscInt n, block;
  PetscBool stored, constant = PETSC_FALSE;
  char options[OPTIONS_LENGTH] = "", comm[32];

  PetscFunctionBegin;
  PetscCall(ForgetMatrix(a));
  PetscCall(PCGetOperators(pc, NULL, &matrix));
  PetscCall(CheckSquare(matrix));
  PetscCall(MatGetSize(matrix, &n, NULL));
  if (n == 0) PetscFunctionReturn(0);
  PetscCall(DeclaredNullSpace(pc, &null));
  if (null) PetscCall(MatNullSpaceGetVecs(null, &constant, NULL, NULL));
  PetscCall(FindGrid(pc, &grid));
  PetscCall(Share(pc, &grid, a));
  /* A DMDA does not know its walls. The kind is a guess, which matters only if the operator has no stencil. */
  if (grid) PetscCall(DescribeGrid(grid, constant ? "neumann" : "dirichlet", options));

  PetscCall(HasEntries(matrix, &stored));
  if (stored) PetscCall(CheckReadable(matrix));
  /* Ranks that share a grid take a few products, and so need not send the entries to the slabs. */
  if (stored && !a->shared) {
    PetscCall(MatGetBlockSize(matrix, &block));
    if (!grid && block <= MAX_COMPONENTS) PetscCall(PetscSNPrintf(options, sizeof options, "components=%" PetscInt_FMT, block));
    PetscCall(FromEntries(pc, matrix, options, a));
    PetscFunctionReturn(0);
  }
  PetscCall(MatGetType(matrix, &type));
  PetscCheck(!a->apart, PETSC_COMM_SELF, PETSC_ERR_SUP, "on several ranks, matprobe needs a DMDA with one unknown a node for a matrix of type %s, which has no entries: %s", type, a->apart);
  PetscCheck(grid, PETSC_COMM_SELF, PETSC_ERR_SUP, "matprobe needs a DMDA of its size for a matrix of type %s, which has no entries: call MatSetDM() or KSPSetDM()", type);
  if (constant) PetscCall(PetscStrlcat(options, " nullspace=constant", sizeof options));
  if (a->shared) {
    PetscCall(PetscSNPrintf(comm, sizeof comm, " comm=%d", (int)MPI_Comm_c2f(PetscObjectComm((PetscObject)pc))));
    PetscCall(PetscStrlcat(options, comm, sizeof options));
  }
  PetscCall(FromProducts(matrix, options, a));
  PetscFunctionReturn(0);
}

PetscErrorCode OperatorReset(Operator *a) {
  PetscFunctionBegin;
  PetscCall(ForgetMatrix(a));
  PetscCall(SlabsReset(&a->slabs));
  PetscFunctionReturn(0);
}
