#include "slabs.h"

/* The places of this rank's nodes in the natural order. DMDAGetAO() would give each rank those of all. */
static PetscErrorCode NaturalPlaces(const DMDALocalInfo *box, IS *places) {
  PetscInt *list, count = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(box->xm * box->ym * box->zm, &list));
  for (PetscInt k = box->zs; k < box->zs + box->zm; k++)
    for (PetscInt j = box->ys; j < box->ys + box->ym; j++)
      for (PetscInt i = box->xs; i < box->xs + box->xm; i++) list[count++] = (k * box->my + j) * box->mx + i;
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, list, PETSC_OWN_POINTER, places));
  PetscFunctionReturn(0);
}

static PetscErrorCode Create(DM grid, Slabs *slabs) {
  MPI_Comm comm = PetscObjectComm((PetscObject)grid);
  PetscMPIInt ranks;
  PetscInt cuts[3], first, end, own = PETSC_DECIDE;
  DMDALocalInfo box;
  Vec boxed;
  IS ours, places;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(DMDAGetLocalInfo(grid, &box));
  PetscCall(DMDAGetInfo(grid, NULL, NULL, NULL, NULL, &cuts[0], &cuts[1], &cuts[2], NULL, NULL, NULL, NULL, NULL, NULL));
  if (cuts[box.dim - 1] == ranks) PetscFunctionReturn(0);
  PetscInt planes = box.dim == 3 ? box.mz : box.my, plane = box.dim == 3 ? box.mx * box.my : box.mx;
  PetscCheck(planes >= ranks, PETSC_COMM_SELF, PETSC_ERR_SUP, "matprobe: %d ranks cannot share the %" PetscInt_FMT " planes along the last axis of the DMDA; use fewer, or -pc_type bjacobi -sub_pc_type matprobe", ranks, planes);
  PetscCall(PetscSplitOwnership(comm, &own, &planes));
  PetscCall(VecCreateMPI(comm, own * plane, planes * plane, &slabs->x));
  PetscCall(VecDuplicate(slabs->x, &slabs->y));
  PetscCall(VecCreateMPIWithArray(comm, 1, box.xm * box.ym * box.zm, planes * plane, NULL, &boxed)); /* only its layout is read */
  PetscCall(NaturalPlaces(&box, &places));
  PetscCall(VecGetOwnershipRange(boxed, &first, &end));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, end - first, first, 1, &ours));
  PetscCall(VecScatterCreate(boxed, ours, slabs->x, places, &slabs->scatter));
  PetscCall(ISDestroy(&ours));
  PetscCall(ISDestroy(&places));
  PetscCall(VecDestroy(&boxed));
  PetscFunctionReturn(0);
}

PetscErrorCode SlabsSetUp(DM grid, Slabs *slabs) {
  PetscObjectId id = 0;

  PetscFunctionBegin;
  if (grid) PetscCall(PetscObjectGetId((PetscObject)grid, &id));
  if (slabs->scatter && id == slabs->grid) PetscFunctionReturn(0);
  PetscCall(SlabsReset(slabs));
  if (grid) PetscCall(Create(grid, slabs));
  if (slabs->scatter) slabs->grid = id;
  PetscFunctionReturn(0);
}

PetscErrorCode SlabsReset(Slabs *slabs) {
  PetscFunctionBegin;
  PetscCall(VecScatterDestroy(&slabs->scatter));
  PetscCall(VecDestroy(&slabs->x));
  PetscCall(VecDestroy(&slabs->y));
  slabs->grid = 0;
  PetscFunctionReturn(0);
}

static PetscErrorCode Scatter(Slabs *slabs, Vec from, Vec to, ScatterMode mode) {
  PetscFunctionBegin;
  PetscCall(VecScatterBegin(slabs->scatter, from, to, INSERT_VALUES, mode));
  PetscCall(VecScatterEnd(slabs->scatter, from, to, INSERT_VALUES, mode));
  PetscFunctionReturn(0);
}

PetscErrorCode SlabsFromBoxes(Slabs *slabs, Vec boxed, Vec sliced) { return Scatter(slabs, boxed, sliced, SCATTER_FORWARD); }

PetscErrorCode SlabsToBoxes(Slabs *slabs, Vec sliced, Vec boxed) { return Scatter(slabs, sliced, boxed, SCATTER_REVERSE); }
