"""Two ways to spare LLVM work that gains a kernel nothing.

Numba optimizes every function and emits its machine code, then does both again in each caller.
Nothing calls a helper's own machine code, and leaving it out spares two fifths of the compiling.
Unrolling and vectorizing can take most of the rest, and do not help one pass over a list of gates.
"""

from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.errors import NumbaError

_OVERRIDDEN = ("_optimize_final_module", "_get_module_for_linking")

# Numba would compile a helper once for the kernels that call it, and once more for the helpers.
_compiled: dict[tuple[Any, ...], Any] = {}


class _UnfinishedLibrary(JITCodeLibrary):
    """Keeps its functions for callers. The engine gets only the variables that Numba sets."""

    def _optimize_final_module(self) -> None:
        self._for_callers: Any = self._final_module
        for function in self._for_callers.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        stub, pointer = self.create_ir_module(self.name), ir.IntType(8).as_pointer()
        for variable in self._for_callers.global_variables:
            if variable.linkage == binding.Linkage.common:
                slot = ir.GlobalVariable(stub, pointer, variable.name)
                slot.linkage, slot.initializer = "common", pointer(None)
        if not stub.globals:
            raise LookupError("Numba keeps a function's environment elsewhere")
        self._final_module = binding.parse_assembly(str(stub))

    def _get_module_for_linking(self) -> Any:
        return self._for_callers


class _ScalarLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.add_function_attribute("optsize")
                function.add_function_attribute("inlinehint")  # As much inlining as otherwise.
        super()._optimize_final_module()


class _Compiler(Compiler):
    """Falls back to Numba's own compiler, should its private parts be other than expected."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._arguments = arguments

    def compile_extra(self, function: Any) -> Any:
        if all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN):
            try:
                return self._compile_our_way(function)
            except NumbaError:  # A fault in the function itself.
                raise
            except Exception:
                pass
        return Compiler(*self._arguments).compile_extra(function)

    def _compile_our_way(self, function: Any) -> Any:
        raise NotImplementedError

    def _compile_into(self, library_class: type, function: Any) -> Any:
        self.state.library = library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class HelperCompiler(_Compiler):
    def _compile_our_way(self, function: Any) -> Any:
        key = function, tuple(self.state.args), self.state.flags.get_mangle_string()
        if key not in _compiled:
            result = self._compile_into(_UnfinishedLibrary, function)
            _compiled[key] = result._replace(metadata=None)  # Numba notes its times there, once.
        return _compiled[key]


class ScalarCompiler(_Compiler):
    def _compile_our_way(self, function: Any) -> Any:
        return self._compile_into(_ScalarLibrary, function)
