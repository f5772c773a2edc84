"""Makes a kernel stop its process when a signed number overflows. `make bounds` uses it.

Python imports a module of this name as it starts, so this holds in the tests' subprocesses too.
The process ends with an illegal instruction, and pytest shows the call that entered the kernel.
"""

from llvmlite import ir


def trap_if(module):
    """A function to call, because numba's loops do not allow for a branch at every sum."""
    if "trap_if" not in module.globals:
        function = ir.Function(module, ir.FunctionType(ir.VoidType(), [ir.IntType(1)]), "trap_if")
        function.linkage = "internal"
        builder = ir.IRBuilder(function.append_basic_block())
        with builder.if_then(function.args[0], likely=False):
            kind = ir.FunctionType(ir.VoidType(), [])
            builder.call(module.declare_intrinsic("llvm.trap", fnty=kind), [])
        builder.ret_void()
    return module.globals["trap_if"]


def checked(name):
    unchecked = getattr(ir.IRBuilder, name)

    def build(builder, one, other, *arguments, flags=(), **named):
        if "nsw" in flags:  # numba's promise of no signed wrap
            result = getattr(builder, f"s{name}_with_overflow")(one, other)
            builder.call(trap_if(builder.module), [builder.extract_value(result, 1)])
        return unchecked(builder, one, other, *arguments, **named)

    return build


for operation in ("add", "sub", "mul"):
    setattr(ir.IRBuilder, operation, checked(operation))
