/* A PETSc matrix as an operator of matprobe. */
#ifndef MATPROBE_PETSC_OPERATOR_H
#define MATPROBE_PETSC_OPERATOR_H

#include <petscpc.h>

#include "matprobe.h"

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "matprobe needs a PETSc with real scalars in double precision"
#endif

typedef struct {
  matprobe_operator handle;
  /* These serve a matrix that is known only by its products. */
  Mat shell;
  Vec x, y;
  PetscErrorCode failure; /* of the last product */
} Operator;

/* The operator of the PC's preconditioning matrix. It must not move while it has a handle. An empty matrix gets none. */
PETSC_INTERN PetscErrorCode OperatorSetUp(PC pc, Operator *a);
PETSC_INTERN PetscErrorCode OperatorReset(Operator *a);
/* Raises the PETSc error for a status of matprobe, or that of the operator's own product. */
PETSC_INTERN PetscErrorCode OperatorCheck(Operator *a, int status);
/* The null space of the PC's preconditioning matrix, or else of its system's matrix, or NULL. */
PETSC_INTERN PetscErrorCode DeclaredNullSpace(PC pc, MatNullSpace *null);

#endif
