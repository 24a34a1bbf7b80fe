/* -pc_type matprobe. PETSc loads it with -dll_append libmatprobe_petsc.so. */
#include <petsc/private/pcimpl.h>
#include <petscksp.h>
#include <string.h>

#include "operator.h"

typedef struct {
  char type[64];
  PetscBool flexible;
  PetscInt solves, threads;

  Operator a;
  matprobe_preconditioner c;
  char options[160]; /* those that c was made with */
  PetscBool shared;  /* whether c is that of all the ranks */
} Matprobe;

static PetscErrorCode LimitThreads(PC pc) {
  Matprobe *self = pc->data;
  PetscMPIInt ranks, threads;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(PetscMPIIntCast(self->threads, &threads));
  if (threads == 0 && ranks > 1) threads = 1; /* the other ranks have the other cores */
  PetscCall(OperatorAgree(pc, &self->a, threads ? matprobe_set_max_threads(threads) : MATPROBE_OK));
  PetscFunctionReturn(0);
}

/* Updates the preconditioner, or makes another if that was made in a different way. Returns a status of matprobe. */
static int Follow(Matprobe *self, const char *options) {
  if (!self->a.handle) return MATPROBE_OK; /* an empty block, as a rank or a field may have */
  if (self->c && self->shared == self->a.shared && strcmp(options, self->options) == 0) return matprobe_update(self->c, self->a.handle);
  matprobe_release(self->c);
  strcpy(self->options, options);
  self->shared = self->a.shared;
  return matprobe_new_preconditioner(self->a.handle, options, &self->c);
}

static PetscErrorCode Build(PC pc) {
  Matprobe *self = pc->data;
  char options[sizeof self->options];

  PetscFunctionBegin;
  PetscCall(LimitThreads(pc));
  PetscCall(OperatorSetUp(pc, &self->a));
  PetscCall(PetscSNPrintf(options, sizeof options, "precond=%s flexible=%d solves=%" PetscInt_FMT, self->type, (int)self->flexible, self->solves));
  PetscCall(OperatorAgree(pc, &self->a, Follow(self, options)));
  PetscFunctionReturn(0);
}

/* PETSc calls this again whenever the matrix has changed. It counts a matrix as seen even if that fails. */
static PetscErrorCode PCSetUp_Matprobe(PC pc) {
  PetscObjectState seen = pc->matstate;

  PetscFunctionBegin;
  pc->matstate = -1;
  PetscCall(Build(pc));
  pc->matstate = seen;
  PetscFunctionReturn(0);
}

/* A solver that is not flexible would report a residual that it has not reached. */
static PetscErrorCode PCPreSolve_Matprobe(PC pc, KSP ksp, Vec b, Vec x) {
  Matprobe *self = pc->data;
  PetscBool suits;

  PetscFunctionBegin;
  (void)b, (void)x;
  if (!self->flexible) PetscFunctionReturn(0);
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &suits, KSPFGMRES, KSPFCG, KSPGCR, KSPPIPEFGMRES, KSPPIPEFCG, KSPPIPEGCR, KSPFBCGS, KSPFBCGSR, KSPRICHARDSON, KSPPREONLY, ""));
  if (!suits) pc->presolvedone--; /* no PCPostSolve() will follow */
  PetscCheck(suits, PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP, "matprobe: -pc_matprobe_flexible needs a flexible solver, such as fgmres, fcg or gcr, not %s", ((PetscObject)ksp)->type_name);
  PetscFunctionReturn(0);
}

static PetscErrorCode MultiplyInOrder(PC pc, int transposed, Vec x, Vec y) {
  Matprobe *self = pc->data;
  const PetscScalar *from;
  PetscScalar *to;
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(x, &n));
  if (n == 0) PetscFunctionReturn(0);
  PetscCall(VecGetArrayRead(x, &from));
  PetscCall(VecGetArrayWrite(y, &to));
  int status = matprobe_apply(self->c, transposed, n, from, to);
  PetscCall(VecRestoreArrayWrite(y, &to));
  PetscCall(VecRestoreArrayRead(x, &from));
  PetscCall(OperatorCheck(&self->a, status));
  PetscFunctionReturn(0);
}

static PetscErrorCode Multiply(PC pc, int transposed, Vec x, Vec y) {
  Slabs *slabs = &((Matprobe *)pc->data)->a.slabs;

  PetscFunctionBegin;
  if (slabs->scatter) {
    PetscCall(SlabsFromBoxes(slabs, x, slabs->x));
    PetscCall(MultiplyInOrder(pc, transposed, slabs->x, slabs->y));
    PetscCall(SlabsToBoxes(slabs, slabs->y, y));
  } else {
    PetscCall(MultiplyInOrder(pc, transposed, x, y));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PCApply_Matprobe(PC pc, Vec x, Vec y) {
  MatNullSpace null;

  PetscFunctionBegin;
  PetscCall(Multiply(pc, 0, x, y));
  PetscCall(DeclaredNullSpace(pc, &null));
  if (null) PetscCall(MatNullSpaceRemove(null, y)); /* a KSP does so only from the left */
  PetscFunctionReturn(0);
}

static PetscErrorCode PCApplyTranspose_Matprobe(PC pc, Vec x, Vec y) { return Multiply(pc, 1, x, y); }

static PetscErrorCode PCSetFromOptions_Matprobe(PC pc, PetscOptionItems *PetscOptionsObject) {
  Matprobe *self = pc->data;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "matprobe options");
  PetscCall(PetscOptionsString("-pc_matprobe_type", "A family, such as green, aggregation or multigrid, or auto", NULL, self->type, self->type, sizeof self->type, NULL));
  PetscCall(PetscOptionsBool("-pc_matprobe_flexible", "Allow float32 and inner iterations, for fgmres, fcg or gcr only", NULL, self->flexible, &self->flexible, NULL));
  PetscCall(PetscOptionsInt("-pc_matprobe_solves", "How many solves will share a set-up", NULL, self->solves, &self->solves, NULL));
  PetscCall(PetscOptionsInt("-pc_matprobe_threads", "The most threads, for the whole process; 0 is every core, or one if there are other ranks", NULL, self->threads, &self->threads, NULL));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(0);
}

static PetscErrorCode PCView_Matprobe(PC pc, PetscViewer viewer) {
  Matprobe *self = pc->data;
  PetscBool ascii;
  const char *text;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(0);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  asked for: %s%s\n", self->type, self->flexible ? ", for a flexible solver" : ""));
  if (self->a.apart) PetscCall(PetscViewerASCIIPrintf(viewer, "  block Jacobi, as %s: each rank has its diagonal block, and what follows is the first's\n", self->a.apart));
  if (!self->c) PetscFunctionReturn(0);
  if (self->a.shared) PetscCall(PetscViewerASCIIPrintf(viewer, "  slabs: %s\n", self->a.slabs.scatter ? "by a scatter from the DMDA's boxes" : "the DMDA's own"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  read from: the matrix's %s\n", self->a.shell ? "products" : "entries"));
  PetscCall(OperatorCheck(&self->a, matprobe_describe(self->c, &text)));
  for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
    if (strncmp(text, "setup_seconds", strlen("setup_seconds")) == 0) continue; /* views get compared between runs */
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %.*s\n", (int)(end - text), text));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PCReset_Matprobe(PC pc) {
  Matprobe *self = pc->data;

  PetscFunctionBegin;
  matprobe_release(self->c); /* fails only after a fork, when there is nothing to free */
  self->c = 0;
  PetscCall(OperatorReset(&self->a));
  PetscFunctionReturn(0);
}

static PetscErrorCode PCDestroy_Matprobe(PC pc) {
  PetscFunctionBegin;
  PetscCall(PCReset_Matprobe(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(0);
}

static PetscErrorCode PCCreate_Matprobe(PC pc) {
  Matprobe *self;

  PetscFunctionBegin;
  PetscCall(PetscNew(&self));
  *self = (Matprobe){.type = "auto", .solves = 1};
  pc->data = self;
  pc->ops->setup = PCSetUp_Matprobe;
  pc->ops->presolve = PCPreSolve_Matprobe;
  pc->ops->apply = PCApply_Matprobe;
  pc->ops->applytranspose = PCApplyTranspose_Matprobe;
  pc->ops->setfromoptions = PCSetFromOptions_Matprobe;
  pc->ops->view = PCView_Matprobe;
  pc->ops->reset = PCReset_Matprobe;
  pc->ops->destroy = PCDestroy_Matprobe;
  PetscFunctionReturn(0);
}

/* PETSc derives this name from that of the library's file. */
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_matprobe_petsc(void) {
  PetscFunctionBegin;
  PetscCall(PCRegister("matprobe", PCCreate_Matprobe));
  PetscFunctionReturn(0);
}
