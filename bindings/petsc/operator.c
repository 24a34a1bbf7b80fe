#include "operator.h"

#include <petscdmda.h>

#if defined(PETSC_USE_64BIT_INDICES)
#define matprobe_from_csr matprobe_from_csr64
#else
#define matprobe_from_csr matprobe_from_csr32
#endif

enum { OPTIONS_LENGTH = 256, MAX_COMPONENTS = 64 };

PetscErrorCode OperatorCheck(Operator *a, int status) {
  PetscErrorCode code = PETSC_ERR_LIB;

  PetscFunctionBegin;
  if (status == MATPROBE_OK) PetscFunctionReturn(0);
  if (status == MATPROBE_CALLBACK_FAILED) PetscCall(a->failure);
  if (status == MATPROBE_BAD_ARGUMENT) code = PETSC_ERR_ARG_WRONG;
  if (status == MATPROBE_UNSUITED) code = PETSC_ERR_SUP;
  SETERRQ(PETSC_COMM_SELF, code, "matprobe: %s", matprobe_error());
}

PetscErrorCode DeclaredNullSpace(PC pc, MatNullSpace *null) {
  Mat system, matrix;

  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, &system, &matrix));
  PetscCall(MatGetNullSpace(matrix, null));
  if (!*null) PetscCall(MatGetNullSpace(system, null));
  PetscFunctionReturn(0);
}

/* Writes the options for the grid of a DM, if it is a DMDA with the given unknowns. A part of a system may have the DM of the whole. */
static PetscErrorCode DescribeGrid(DM dm, PetscInt unknowns, const char *wall, char *options) {
  PetscBool structured = PETSC_FALSE;
  PetscInt axes, nodes[3], components;
  DMBoundaryType ends[3];
  char shape[OPTIONS_LENGTH] = "", bc[OPTIONS_LENGTH] = "", count[32];

  PetscFunctionBegin;
  if (dm) PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, &structured));
  if (!structured) PetscFunctionReturn(0);
  PetscCall(DMDAGetInfo(dm, &axes, &nodes[0], &nodes[1], &nodes[2], NULL, NULL, NULL, &components, NULL, &ends[0], &ends[1], &ends[2], NULL));
  PetscInt64 size = components;
  for (PetscInt axis = axes - 1; axis >= 0; axis--) { /* x varies fastest, so it is our last axis */
    size *= nodes[axis];
    PetscCall(PetscSNPrintf(count, sizeof count, "%" PetscInt_FMT "%s", nodes[axis], axis ? "," : ""));
    PetscCall(PetscStrlcat(shape, count, sizeof shape));
    PetscCall(PetscStrlcat(bc, ends[axis] == DM_BOUNDARY_PERIODIC ? "periodic" : wall, sizeof bc));
    PetscCall(PetscStrlcat(bc, axis ? "," : "", sizeof bc));
  }
  if (size != unknowns || components > MAX_COMPONENTS) PetscFunctionReturn(0);
  PetscCall(PetscSNPrintf(options, OPTIONS_LENGTH, "shape=%s bc=%s components=%" PetscInt_FMT, shape, bc, components));
  PetscFunctionReturn(0);
}

static PetscErrorCode FromAIJ(Mat aij, const char *options, Operator *a) {
  PetscInt n;
  const PetscInt *row_start, *columns;
  const PetscScalar *values;
  PetscBool done;

  PetscFunctionBegin;
  PetscCall(MatGetRowIJ(aij, 0, PETSC_FALSE, PETSC_FALSE, &n, &row_start, &columns, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "matprobe cannot read the rows of this matrix");
  PetscCall(MatSeqAIJGetArrayRead(aij, &values));
  int status = matprobe_from_csr(n, row_start[n], row_start, columns, values, options, &a->handle);
  PetscCall(MatSeqAIJRestoreArrayRead(aij, &values));
  PetscCall(MatRestoreRowIJ(aij, 0, PETSC_FALSE, PETSC_FALSE, &n, &row_start, &columns, &done));
  PetscCall(OperatorCheck(a, status));
  PetscFunctionReturn(0);
}

static PetscErrorCode FromEntries(Mat matrix, const char *options, Operator *a) {
  PetscBool sequential, parallel;
  Mat aij = matrix;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATSEQAIJ, &sequential));
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATMPIAIJ, &parallel));
  if (parallel) PetscCall(MatGetDiagonalBlock(matrix, &aij)); /* which on one rank is all of it */
  if (sequential || parallel) {
    PetscCall(FromAIJ(aij, options, a));
  } else {
    PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &aij));
    PetscErrorCode failure = FromEntries(aij, options, a);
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

static int Product(void *data, int64_t n, const double *x, double *y) {
  Operator *a = data;

  (void)n;
  if (!a->failure) a->failure = Multiply(a, x, y);
  return a->failure != 0;
}

static PetscErrorCode FromProducts(Mat matrix, PetscInt n, const char *options, Operator *a) {
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)matrix));
  a->shell = matrix;
  PetscCall(MatCreateVecs(matrix, &a->x, &a->y));
  PetscCall(OperatorCheck(a, matprobe_from_callback(n, Product, a, options, &a->handle)));
  PetscFunctionReturn(0);
}

/* PETSc hands out the rows of a matrix in any state. */
static PetscErrorCode CheckReadable(Mat matrix) {
  PetscBool assembled;
  MatFactorType factor;

  PetscFunctionBegin;
  PetscCall(MatAssembled(matrix, &assembled));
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

PetscErrorCode OperatorSetUp(PC pc, Operator *a) {
  Mat system, matrix;
  MatNullSpace null;
  MatType type;
  DM dms[3];
  PetscInt n, width, block;
  PetscBool stored, constant = PETSC_FALSE;
  char options[OPTIONS_LENGTH] = "";

  PetscFunctionBegin;
  PetscCall(OperatorReset(a));
  PetscCall(PCGetOperators(pc, &system, &matrix));
  PetscCall(MatGetSize(matrix, &n, &width));
  PetscCheck(n == width, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ, "matprobe needs a square matrix, not one of %" PetscInt_FMT " by %" PetscInt_FMT, n, width);
  if (n == 0) PetscFunctionReturn(0);
  PetscCall(DeclaredNullSpace(pc, &null));
  if (null) PetscCall(MatNullSpaceGetVecs(null, &constant, NULL, NULL));

  PetscCall(MatGetDM(matrix, &dms[0]));
  PetscCall(PCGetDM(pc, &dms[1]));
  PetscCall(MatGetDM(system, &dms[2]));
  /* A DMDA does not know its walls. The kind is a guess, which matters only if the operator has no stencil. */
  for (int k = 0; k < 3 && !options[0]; k++) PetscCall(DescribeGrid(dms[k], n, constant ? "neumann" : "dirichlet", options));

  PetscCall(HasEntries(matrix, &stored));
  if (stored) {
    PetscCall(CheckReadable(matrix));
    PetscCall(MatGetBlockSize(matrix, &block));
    if (!options[0] && block <= MAX_COMPONENTS) PetscCall(PetscSNPrintf(options, sizeof options, "components=%" PetscInt_FMT, block));
    PetscCall(FromEntries(matrix, options, a));
  } else {
    PetscCall(MatGetType(matrix, &type));
    PetscCheck(options[0], PETSC_COMM_SELF, PETSC_ERR_SUP, "matprobe needs a DMDA of its size for a matrix of type %s, which has no entries: call MatSetDM() or KSPSetDM()", type);
    if (constant) PetscCall(PetscStrlcat(options, " nullspace=constant", sizeof options));
    PetscCall(FromProducts(matrix, n, options, a));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode OperatorReset(Operator *a) {
  PetscFunctionBegin;
  matprobe_release(a->handle); /* fails only after a fork, when there is nothing to free */
  a->handle = 0;
  a->failure = 0;
  PetscCall(VecDestroy(&a->x));
  PetscCall(VecDestroy(&a->y));
  PetscCall(MatDestroy(&a->shell));
  PetscFunctionReturn(0);
}
