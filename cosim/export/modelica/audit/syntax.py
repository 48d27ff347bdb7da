"""Parses a Modelica file into the classes that it declares. rumoca does not show its own tree.

The grammar takes a little more than Modelica does, since rumoca has judged the syntax before.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from cosim.cache import cache_folder
from cosim.export.modelica.sources import SourceFile, refusal

Syntax = Tree[Token]
"""An expression, an equation or a subscript, named as in the grammar."""

_GRAMMAR = r"""
file: ["within" [name] ";"] (prefixes class ";")*
!prefixes: ("redeclare" | "final" | "inner" | "outer" | "replaceable" | "each" | "flow" | "stream"
    | "discrete" | "parameter" | "constant" | "input" | "output" | "encapsulated" | "partial"
    | "expandable" | "pure" | "impure")*
!kind: "class" | "model" | "block" | "record" | "connector" | "type" | "package" | "function"
    | "operator" ["record" | "function"]
?class: kind NAME text body "end" NAME -> long_class
    | kind "extends" NAME [arguments] text body "end" NAME -> extending_class
    | kind NAME "=" prefixes name [subscripts] [arguments] comment -> short_class
    | kind NAME "=" "enumeration" "(" (NAME comment | "," | ":")* ")" comment -> enumeration
    | kind NAME "=" "der" call_arguments comment -> derivative_class
body: _element* (("public" | "protected") _element* | section | external)*
_element: (element | extends | import | annotation) ";"
element: prefixes (class | components) [constraint]
constraint: "constrainedby" name [arguments] comment
extends: "extends" name [arguments] [annotation]
import: "import" NAME "=" name comment -> renaming_import
    | "import" name comment -> plain_import
    | "import" name ".*" comment -> whole_import
    | "import" name _DOT_BRACE NAME ("," NAME)* "}" comment -> listed_import
components: name [subscripts] declaration ("," declaration)*
declaration: NAME [subscripts] modification ["if" expression] comment
modification: [arguments] [("=" | ":=") expression]
arguments: "(" (_argument ("," _argument)*)? ")"
_argument: modifier | redeclaration | removal
modifier: prefixes name modification text
redeclaration: prefixes (class | component) [constraint]
component: name [subscripts] declaration
removal: "break" (NAME | connect)
external: "external" STRING? (expression ("=" expression)?)? annotation? ";" (annotation ";")?
comment: text annotation?
text: (STRING ("+" STRING)*)?
annotation: "annotation" arguments
name: root? NAME ("." NAME)*

section: SECTION (_statement | annotation ";")*
_statement: (equality | assignment | alone | connect | if | for | when | while | jump) comment ";"
equality: simple "=" expression
assignment: simple ":=" expression
alone: simple
connect: "connect" "(" reference "," reference ")"
if: "if" expression "then" block ("elseif" expression "then" block)* ("else" block)? "end" "if"
for: "for" iterators "loop" block "end" "for"
when: "when" expression "then" block ("elsewhen" expression "then" block)* "end" "when"
while: "while" expression "loop" block "end" "while"
!jump: "break" | "return"
block: _statement*
iterators: iterator ("," iterator)*
iterator: NAME ["in" expression]

?expression: simple | choice
choice: "if" expression "then" expression ("elseif" expression "then" expression)* "else" expression
?simple: either | either ":" either (":" either)? -> range
!?either: both | either "or" both -> binary
!?both: negation | both "and" negation -> binary
!?negation: relation | "not" relation -> unary
!?relation: sum | sum ("<" | "<=" | ">" | ">=" | "==" | "<>") sum -> binary
!?sum: term | ("+" | "-" | ".+" | ".-") term -> unary | sum ("+" | "-" | ".+" | ".-") term -> binary
!?term: power | term ("*" | "/" | ".*" | "./") power -> binary
!?power: _primary | _primary ("^" | ".^") _primary -> binary
_primary: literal | end | reference | call | group | selection | array | matrix
!literal: NUMBER | STRING | "true" | "false"
end: END
reference: root? part ("." part)*
root: "."
part: NAME [subscripts]
call: (reference | keyword) call_arguments
!keyword: "der" | "initial" | "pure"
call_arguments: "(" (_actual ("," _actual)* ("for" iterators)?)? ")"
_actual: expression | named | partial
named: NAME "=" (expression | partial)
partial: "function" name call_arguments
group: "(" expression? ("," expression?)* ")"
selection: group subscripts
array: "{" (expression ("," expression)* ("for" iterators)?)? "}"
matrix: "[" row (";" row)* "]"
row: expression ("," expression)*
subscripts: "[" (colon | expression) ("," (colon | expression))* "]"
!colon: ":"

_DOT_BRACE: /\.\s*\{/
SECTION.2: /(initial\s+)?(equation|algorithm)\b/
END.2: /end(?=\s*([^\w\s'\/]|\/[^\/*]|(then|else|elseif)\b))/
NAME: /[A-Za-z_][A-Za-z_0-9]*|'([^'\\]|\\.)*'/
NUMBER: /(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?/
STRING: /"[^"\\]*(\\.[^"\\]*)*"/s
%ignore /\s+|\/\/[^\n]*|\/\*.*?\*\/|\xef\xbb\xbf/s
"""


@dataclass(eq=False)
class Modifier:
    """One argument of a modification. `a.b = 1` is held as `a(b = 1)`."""

    name: str
    place: str
    modifiers: list["Modifier"] = field(default_factory=list)
    value: Syntax | None = None
    each: bool = False
    dotted: bool = False
    """It is the `a` of `a.b = 1`."""
    redeclared: "Element | None" = None


@dataclass(eq=False)
class Element:
    """What a class and a component have in common."""

    name: str
    place: str
    prefixes: frozenset[str] = frozenset()
    type_name: str = ""
    """A component's class, or the right side of a short class definition."""
    dimensions: list[Syntax] = field(default_factory=list)
    modifiers: list[Modifier] = field(default_factory=list)
    constraint: list[Modifier] | None = None
    """The modifiers of its `constrainedby`, if it has one."""
    value: Syntax | None = None
    condition: Syntax | None = None


class Component(Element):
    """The declaration of a variable, a parameter or a submodel."""


@dataclass(eq=False)
class Class(Element):
    """A class definition."""

    file: SourceFile = field(default_factory=lambda: SourceFile("", b""))
    form: str = "long_class"
    """The rule of the grammar that it was written by."""
    extends: list[Element] = field(default_factory=list)
    elements: dict[str, "Element | Callable[[], Class]"] = field(default_factory=dict)
    """By name. A class in a file of its own is parsed when it is needed."""
    imports: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of a short name and a full one. The short name of `import P.*` is `*`."""
    sections: list[Syntax] = field(default_factory=list)
    literals: list[str] = field(default_factory=list)
    """Those of an enumeration."""


def parse(file: SourceFile) -> tuple[str, list[Class]]:
    """Returns the package that a file is `within`, and its classes."""
    try:
        # Latin-1 takes any bytes, and keeps their offsets.
        within, *classes = _parser().parse(file.text.decode("latin-1")).children
    except UnexpectedInput as error:
        raise refusal(f"{file.name}:{error.line}", "this syntax") from None
    reader = _Reader(file)
    pairs = zip(classes[::2], classes[1::2], strict=True)
    return dotted(within), [reader.definition(tree, words) for words, tree in pairs]


def dotted(name: Any) -> str:
    """Returns the text of a name or a reference, without its subscripts."""
    parts = name.children if name else []
    return ".".join(p if isinstance(p, Token) else "".join(p.children[:1]) for p in parts)


def subtrees(tree: Syntax) -> list[Syntax]:
    """Returns a tree's children, without its tokens."""
    return [child for child in tree.children if isinstance(child, Tree)]


def tokens(tree: Syntax) -> list[Any]:
    """Returns the names, values and operators in a tree, in the order of the text."""
    return list(tree.scan_values(lambda value: isinstance(value, Token)))


def place(file: SourceFile, tree: Syntax) -> str:
    """Returns the `file:line` where a tree begins."""
    first = next(tree.scan_values(lambda value: isinstance(value, Token)), None)
    return f"{file.name}:{first.line}" if first else file.name


@cache
def _parser() -> Lark:
    tables = cache_folder() / "modelica-grammar"  # they take half a second to make
    try:
        return Lark(_GRAMMAR, start="file", parser="lalr", cache=str(tables))
    except OSError:
        return Lark(_GRAMMAR, start="file", parser="lalr")


@dataclass(frozen=True)
class _Reader:
    """Turns the parse tree of a file into classes."""

    file: SourceFile

    def definition(self, tree: Any, prefixes: Any) -> Class:
        _kind, name, *rest = tree.children
        result = Class(str(name), place(self.file, tree), frozenset(prefixes.children))
        result.file, result.form = self.file, str(tree.data)
        if tree.data == "short_class":
            _prefixes, base, subscripts, arguments, _ = rest
            result.type_name, result.modifiers = dotted(base), self._modifiers(arguments)
            result.dimensions = subscripts.children if subscripts else []
        elif tree.data == "enumeration":
            result.literals = [str(literal) for literal in rest if isinstance(literal, Token)]
        elif tree.data != "derivative_class":
            result.modifiers = self._modifiers(rest[0] if tree.data == "extending_class" else None)
            for member in rest[-2].children:
                self._add(member, result)
        return result

    def _add(self, tree: Any, owner: Class) -> None:
        parts = tree.children
        match tree.data:
            case "element":
                owner.elements |= {element.name: element for element in self._elements(tree)}
            case "extends":
                clause = Element("", place(self.file, tree), type_name=dotted(parts[0]))
                clause.modifiers = self._modifiers(parts[1])
                owner.extends.append(clause)
            case "section":
                owner.sections.append(tree)
            case "renaming_import":
                owner.imports.append((str(parts[0]), dotted(parts[1])))
            case "plain_import":
                owner.imports.append((str(parts[0].children[-1]), dotted(parts[0])))
            case "whole_import":
                owner.imports.append(("*", dotted(parts[0])))
            case "listed_import":
                owner.imports += [(str(n), f"{dotted(parts[0])}.{n}") for n in parts[1:-1]]

    def _elements(self, tree: Any) -> Iterator[Element]:
        prefixes, body, constraint = tree.children
        is_class = body.data not in ("component", "components")
        for element in [self.definition(body, prefixes)] if is_class else self._components(body):
            element.prefixes = frozenset(prefixes.children)
            element.constraint = self._modifiers(constraint.children[1]) if constraint else None
            yield element

    def _components(self, tree: Any) -> Iterator[Component]:
        type_name, shared, *declarations = tree.children
        for declaration in declarations:
            name, subscripts, modification, condition, _ = declaration.children
            yield Component(
                str(name),
                place(self.file, declaration),
                type_name=dotted(type_name),
                dimensions=[d for sizes in (subscripts, shared) if sizes for d in sizes.children],
                modifiers=self._modifiers(modification.children[0]),
                value=modification.children[1],
                condition=condition,
            )

    def _modifiers(self, arguments: Any) -> list[Modifier]:
        return [self._modifier(tree) for tree in arguments.children] if arguments else []

    def _modifier(self, tree: Any) -> Modifier:
        where = place(self.file, tree)
        if tree.data == "removal":
            return Modifier("break", where)
        if tree.data == "redeclaration":
            (element,) = self._elements(tree)
            return Modifier(element.name, where, redeclared=element)
        prefixes, path, modification, _ = tree.children
        *outer, name = map(str, path.children)
        arguments, value = modification.children
        result = Modifier(name, where, self._modifiers(arguments), value)
        for name in reversed(outer):
            result = Modifier(name, where, [result], dotted=True)
        result.each = "each" in prefixes.children
        return result
