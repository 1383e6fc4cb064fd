"""What a program written against one OpenAPI document could miss in another."""


def breaks(old, new):
    """A line for each break. Whatever `new` adds and a caller may leave out is none."""
    return sorted(set(_Comparison(old, new).operations()))


def _shapes(document, schema):
    """The forms that a value may take, by JSON type, with `$ref`, `oneOf` and `allOf` resolved."""
    if "$ref" in schema:
        return _shapes(document, document["components"]["schemas"][schema["$ref"].split("/")[-1]])
    if "oneOf" in schema:
        return {k: v for part in schema["oneOf"] for k, v in _shapes(document, part).items()}
    if "allOf" in schema:
        parts = [_shapes(document, part)["object"] for part in schema["allOf"]]
        properties = {k: v for part in parts for k, v in part.get("properties", {}).items()}
        required = [name for part in parts for name in part.get("required", [])]
        return {"object": {"properties": properties, "required": required}}
    types = schema.get("type", "anything")
    return dict.fromkeys([types] if isinstance(types, str) else types, schema)


def _as_object(parameters):
    names = {f"{each['in']} {each['name']}": each for each in parameters}
    return {
        "type": "object",
        "properties": {name: each.get("schema", {}) for name, each in names.items()},
        "required": [name for name, each in names.items() if each.get("required")],
    }


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def operations(self):
        for path, methods in self.old["paths"].items():
            for method, old in methods.items():
                place = f"{method.upper()} {path}"
                if new := self.new["paths"].get(path, {}).get(method):
                    yield from self._operation(place, old, new)
                else:
                    yield f"{place} is gone"

    def _operation(self, place, old, new):
        parameters = [_as_object(each.get("parameters", [])) for each in (old, new)]
        yield from self._schema(place, *parameters, is_input=True)
        bodies = [each.get("requestBody", {}) for each in (old, new)]
        if bodies[1].get("required") and not bodies[0].get("required"):
            yield f"{place} now needs a body"
        yield from self._content(f"{place} body", *bodies, is_input=True)
        for way in old.get("security", []):
            if way not in new.get("security", []):
                yield f"{place} no longer admits {way or 'anonymous callers'}"
        for status, response in old["responses"].items():
            if status in new["responses"]:
                pair = zip((self.old, self.new), (response, new["responses"][status]), strict=True)
                responses = [self._response(*each) for each in pair]
                yield from self._content(f"{place} {status}", *responses, is_input=False)
            elif status < "400":
                yield f"{place} no longer answers {status}"

    @staticmethod
    def _response(document, response):
        name = response.get("$ref", "").split("/")[-1]
        return document["components"]["responses"][name] if name else response

    def _content(self, place, old, new, *, is_input):
        for kind, content in old.get("content", {}).items():
            if kind in new.get("content", {}):
                schemas = [each.get("schema", {}) for each in (content, new["content"][kind])]
                yield from self._schema(place, *schemas, is_input=is_input)
            else:
                yield f"{place} is no longer {kind}"

    def _schema(self, place, old, new, *, is_input, within=()):
        # A repository holds its parent, so the same pair comes up inside itself.
        if (old, new) in within:
            return
        deeper = {"is_input": is_input, "within": (*within, (old, new))}
        olds, news = _shapes(self.old, old), _shapes(self.new, new)
        for kind in olds.keys() - news.keys() if is_input else news.keys() - olds.keys():
            yield f"{place} {'no longer takes' if is_input else 'may now be'} {kind}"
        for kind in olds.keys() & news.keys():
            was, now = olds[kind], news[kind]
            if is_input and "enum" in now and not set(was.get("enum", [None])) <= set(now["enum"]):
                yield f"{place} takes fewer values"
            if "items" in was:
                yield from self._schema(f"{place}[]", was["items"], now.get("items", {}), **deeper)
            before, after = (set(each.get("required", [])) for each in (was, now))
            for name in after - before if is_input else before - after:
                yield f"{place}.{name} is now {'required' if is_input else 'optional'}"
            for name, schema in was.get("properties", {}).items():
                if name in now.get("properties", {}):
                    other = now["properties"][name]
                    yield from self._schema(f"{place}.{name}", schema, other, **deeper)
                else:
                    yield f"{place}.{name} is gone"
