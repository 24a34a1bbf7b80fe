/* A DMDA as a grid of matprobe. Its x varies fastest, so its last axis is our axis 0. */
#ifndef MATPROBE_PETSC_GRID_H
#define MATPROBE_PETSC_GRID_H

#include <petscdmda.h>
#include <petscpc.h>

enum { OPTIONS_LENGTH = 256, MAX_COMPONENTS = 64 };

/* The DMDA that the rows of the PC's preconditioning matrix lie on, or NULL. It is collective. */
PETSC_INTERN PetscErrorCode FindGrid(PC pc, DM *grid);
/* Writes the options for a DMDA, with a kind of wall at each end that is not periodic. */
PETSC_INTERN PetscErrorCode DescribeGrid(DM grid, const char *wall, char options[OPTIONS_LENGTH]);

#endif
