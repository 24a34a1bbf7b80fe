#include "grid.h"

/* A part of a system may have the DM of the whole, and a matrix may share its rows in another way than its DM. */
static PetscErrorCode Fits(DM dm, Mat matrix, PetscBool *fits) {
  MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
  PetscMPIInt likeness, same;
  PetscInt rows, nodes[3], components;

  PetscFunctionBegin;
  *fits = PETSC_FALSE;
  if (dm) PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, fits));
  if (!*fits) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Comm_compare(comm, PetscObjectComm((PetscObject)dm), &likeness));
  PetscCall(MatGetLocalSize(matrix, &rows, NULL));
  PetscCall(DMDAGetDof(dm, &components));
  PetscCall(DMDAGetCorners(dm, NULL, NULL, NULL, &nodes[0], &nodes[1], &nodes[2]));
  same = (likeness == MPI_IDENT || likeness == MPI_CONGRUENT) && components <= MAX_COMPONENTS && rows == components * nodes[0] * nodes[1] * nodes[2];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_LAND, comm));
  *fits = same ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(0);
}

PetscErrorCode FindGrid(PC pc, DM *grid) {
  Mat system, matrix;
  DM dms[3];
  PetscBool fits = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, &system, &matrix));
  PetscCall(MatGetDM(matrix, &dms[0]));
  PetscCall(PCGetDM(pc, &dms[1]));
  PetscCall(MatGetDM(system, &dms[2]));
  for (int k = 0; k < 3 && !fits; k++) {
    PetscCall(Fits(dms[k], matrix, &fits));
    *grid = fits ? dms[k] : NULL;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode DescribeGrid(DM grid, const char *wall, char options[OPTIONS_LENGTH]) {
  PetscInt axes, nodes[3], components;
  DMBoundaryType ends[3];
  char shape[OPTIONS_LENGTH] = "", bc[OPTIONS_LENGTH] = "", count[32];

  PetscFunctionBegin;
  PetscCall(DMDAGetInfo(grid, &axes, &nodes[0], &nodes[1], &nodes[2], NULL, NULL, NULL, &components, NULL, &ends[0], &ends[1], &ends[2], NULL));
  for (PetscInt axis = axes - 1; axis >= 0; axis--) {
    PetscCall(PetscSNPrintf(count, sizeof count, "%" PetscInt_FMT "%s", nodes[axis], axis ? "," : ""));
    PetscCall(PetscStrlcat(shape, count, sizeof shape));
    PetscCall(PetscStrlcat(bc, ends[axis] == DM_BOUNDARY_PERIODIC ? "periodic" : wall, sizeof bc));
    PetscCall(PetscStrlcat(bc, axis ? "," : "", sizeof bc));
  }
  PetscCall(PetscSNPrintf(options, OPTIONS_LENGTH, "shape=%s bc=%s components=%" PetscInt_FMT, shape, bc, components));
  PetscFunctionReturn(0);
}
