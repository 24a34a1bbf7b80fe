/* A PETSc matrix as an operator of matprobe. */
#ifndef MATPROBE_PETSC_OPERATOR_H
#define MATPROBE_PETSC_OPERATOR_H

#include <petscpc.h>

#include "matprobe.h"
#include "slabs.h"

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "matprobe needs a PETSc with real scalars in double precision"
#endif

typedef struct {
  matprobe_operator handle;
  PetscBool shared;  /* whether the handle is that of all the ranks */
  const char *apart; /* why each of several ranks has only its diagonal block, or NULL */
  Slabs slabs;
  /* These serve a matrix that is known only by its products. */
  Mat shell;
  Vec x, y;
  PetscErrorCode failure; /* of the last product */
} Operator;

/* The operator of the PC's preconditioning matrix. It must not move while it has a handle. An empty block gets none. */
PETSC_INTERN PetscErrorCode OperatorSetUp(PC pc, Operator *a);
PETSC_INTERN PetscErrorCode OperatorReset(Operator *a);
/* Raises the PETSc error for a status of matprobe, or that of the operator's own product. */
PETSC_INTERN PetscErrorCode OperatorCheck(Operator *a, int status);
/* The same for a status that may differ between the PC's ranks. All raise the error of the first that has one. */
PETSC_INTERN PetscErrorCode OperatorAgree(PC pc, Operator *a, int status);
/* The null space of the PC's preconditioning matrix, or else of its system's matrix, or NULL. */
PETSC_INTERN PetscErrorCode DeclaredNullSpace(PC pc, MatNullSpace *null);

#endif
