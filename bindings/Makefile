# make c        builds libmatprobe.so and matprobe.h, and needs Go and a C compiler.
# make c MPI=1  builds them for the MPI of MPICC.
# make petsc    builds libmatprobe_petsc.so too, for the PETSc of PETSC_DIR and PETSC_ARCH, or else that of pkg-config.
#               Both libraries then have PETSc's compiler, and its MPI if it has one.
BUILD ?= build
GO ?= go
CFLAGS ?= -O2
WARNINGS = -Wall -Wextra -Werror

petsc_config = PKG_CONFIG_PATH="$(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:)$$PKG_CONFIG_PATH" pkg-config PETSc
PETSC_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell $(petsc_config) --cflags))
PETSC_LIBS ?= $(shell $(petsc_config) --libs)

ifeq ($(filter petsc %/libmatprobe_petsc.so,$(MAKECMDGOALS)),)
MPICC ?= mpicc
MPI = 0
else
MPICC ?= $(or $(shell $(petsc_config) --variable=ccompiler),mpicc)
MPI := $(if $(shell $(MPICC) $(PETSC_CFLAGS) -include petscconf.h -dM -E -x c /dev/null | grep -w PETSC_HAVE_MPIUNI),0,1)
# A PETSc whose compiler is no wrapper names its MPI among its own flags.
mpi_flags = CGO_CPPFLAGS="$$CGO_CPPFLAGS $(PETSC_CFLAGS)" \
	CGO_LDFLAGS="$$CGO_LDFLAGS $(filter -L% -Wl$(comma)-rpath% -lmpi -lmpich,$(shell $(petsc_config) --libs --static))"
endif

comma = ,
go_tags = bindings
ifneq ($(filter-out 0,$(MPI)),)
go_tags = bindings,mpi,mpicc
go_variables = CC="$(MPICC)" $(mpi_flags)
endif

# Go preempts by SIGURG, which PETSc's handler takes for a crash if it is installed after Go's.
go_ldflags = -X=runtime.godebugDefault=asyncpreemptoff=1 \
	'-extldflags=-Wl,-soname,libmatprobe.so "-Wl,--version-script=$(CURDIR)/c/exports.map"'

.PHONY: c petsc clean always
c: $(BUILD)/libmatprobe.so $(BUILD)/matprobe.h
petsc: c $(BUILD)/libmatprobe_petsc.so

# Go knows best what is out of date. The header that it writes is not ours.
$(BUILD)/libmatprobe.so: always
	CGO_ENABLED=1 $(go_variables) $(GO) build -tags $(go_tags) -buildmode=c-shared -trimpath -buildvcs=false -ldflags "$(subst ",\",$(go_ldflags))" -o $@ ./c
	@rm -f $(BUILD)/libmatprobe.h

$(BUILD)/matprobe.h: c/matprobe.h
	@mkdir -p $(BUILD)
	cp $< $@

$(BUILD)/libmatprobe_petsc.so: $(wildcard petsc/*.[ch]) c/matprobe.h | $(BUILD)/libmatprobe.so
	$(MPICC) $(CFLAGS) $(WARNINGS) -shared -fPIC -Ic $(PETSC_CFLAGS) -o $@ $(filter %.c,$^) \
		-L$(BUILD) -lmatprobe -Wl,-rpath,'$$ORIGIN' $(PETSC_LIBS)

clean:
	rm -f $(addprefix $(BUILD)/,libmatprobe.so matprobe.h libmatprobe_petsc.so)
