"""The promises of the Python API."""

import inspect
import re
import types
from collections.abc import Callable
from typing import Any, Literal, Union, get_args, get_origin

import ullage
from contract.comparing import Promises
from ullage.plant.problems import Problem
from ullage.tables.importing import Imported

PUBLIC_MEMBERS = {
    ullage.Project: ("notes", "study_names", "scenario_names", "latest_result", "with_result"),
    ullage.Result: ("status", "sense", "objective", "bound", "bound_note", "gap", "to_json"),
    ullage.ProjectBuilder: ("add_study", "add", "connect", "place", "build"),
    Problem: ("message", "blocks"),
    Imported: ("project", "summary", "notes"),
}


def type_names(annotation: Any) -> list[str]:
    """The alternatives of an annotation, without module names, since a class may move."""
    if get_origin(annotation) in (Union, types.UnionType):
        return sorted(name for each in get_args(annotation) for name in type_names(each))
    if get_origin(annotation) is Literal:
        return sorted(f"{type(each).__name__}={each}" for each in get_args(annotation))
    if annotation in (Any, inspect.Parameter.empty):
        return ["any"]
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    return [re.sub(r"\w+\.", "", text).replace("NoneType", "None")]


def function_promises(place: str, function: Callable[..., Any]) -> Promises:
    signature = inspect.signature(function)
    found: Promises = {place: {"gives": type_names(signature.return_annotation)}}
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    for position, each in enumerate(parameters):
        if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            found[f"{place}/{'**' if each.kind is each.VAR_KEYWORD else '*'}"] = {}
            continue
        ways = [] if each.kind is each.KEYWORD_ONLY else [f"argument {position + 1}"]
        ways += [] if each.kind is each.POSITIONAL_ONLY else ["keyword"]
        need = {"required": True} if each.default is each.empty else {"default": repr(each.default)}
        found[f"{place}/{each.name}"] = {"accepts": type_names(each.annotation), "given as": ways} | need
    return found


def _member_promises(owner: type, name: str) -> Promises:
    place, member = f"{owner.__name__}.{name}", inspect.getattr_static(owner, name, None)
    if inspect.isfunction(member):
        return function_promises(f"{place}()", member)
    if isinstance(member, property):
        return {place: {"gives": type_names(inspect.signature(member.fget).return_annotation)}}
    fields = inspect.get_annotations(owner)
    return {place: {"gives": type_names(fields[name])}} if name in fields else {}


def promises() -> Promises:
    found: Promises = {"__version__": {"gives": [type(ullage.__version__).__name__]}}
    for name in ullage.__all__:
        member = getattr(ullage, name)
        found |= function_promises(f"{name}()", member) if inspect.isfunction(member) else {name: {}}
    found["UllageError"] = {"is an exception": issubclass(ullage.UllageError, Exception)}
    found |= function_promises("ProjectBuilder()", ullage.ProjectBuilder)
    # Only the empty project is public, so its parameters matter only if one comes to be required.
    constructor = function_promises("Project()", ullage.Project)
    found |= {"Project()": {}} | {place: facts for place, facts in constructor.items() if "required" in facts}
    for owner, names in PUBLIC_MEMBERS.items():
        for name in names:
            found |= _member_promises(owner, name)
    return found
