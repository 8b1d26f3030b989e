"""Shows the help of each parameter, as `--help` prints it, in the API reference."""

import ast

import griffe


class FieldHelp(griffe.Extension):
    def on_attribute_instance(self, *, node, attr, **_):
        call = getattr(node, "value", None)
        if not isinstance(call, ast.Call) or attr.docstring:
            return
        function = ast.unparse(call.func)
        if function == "auto":
            words = call.args[0].value
            attr.value = "auto"
        elif function == "Field":
            words = next(key.value.value for key in call.keywords if key.arg == "description")
            attr.value = ast.unparse(call.args[0])
        else:
            return
        attr.docstring = griffe.Docstring(f"A key: {words}.", parent=attr)
