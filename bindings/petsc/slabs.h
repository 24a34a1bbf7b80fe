/* The way between the boxes of a DMDA with one unknown a node, and slabs of its planes in the natural order. */
#ifndef MATPROBE_PETSC_SLABS_H
#define MATPROBE_PETSC_SLABS_H

#include <petscdmda.h>

/* All is zero if the boxes are slabs already, as they are on one rank. */
typedef struct {
  VecScatter scatter; /* forward from the boxes */
  Vec x, y;           /* on the slabs */
  PetscObjectId grid;
} Slabs;

/* Keeps what it has if the DMDA is the same. That may be NULL. */
PETSC_INTERN PetscErrorCode SlabsSetUp(DM grid, Slabs *slabs);
PETSC_INTERN PetscErrorCode SlabsReset(Slabs *slabs);
PETSC_INTERN PetscErrorCode SlabsFromBoxes(Slabs *slabs, Vec boxed, Vec sliced);
PETSC_INTERN PetscErrorCode SlabsToBoxes(Slabs *slabs, Vec sliced, Vec boxed);

#endif
