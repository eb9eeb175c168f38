"""Finds a vehicle by its name in the library, or by the path of a user's file."""

import functools
import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field, ValidationInfo

from spanlife.errors import InputError
from spanlife.traffic.vehicle_file import read_vehicle
from spanlife.traffic.vehicles import Vehicle

_FOLDER = Path(__file__).with_name("data")


def _key(name: str) -> str:
    return re.sub(r"[\s/_-]", "", name).casefold()


@functools.cache
def _files() -> dict[str, Path]:
    return {_key(path.stem): path for path in _FOLDER.glob("*.yaml")}


@functools.cache
def _shipped(key: str) -> Vehicle:
    return read_vehicle(_files()[key])


def library() -> list[Vehicle]:
    """Return every vehicle in the library, by name."""
    order = sorted(_files(), key=lambda key: re.sub(r"\d+", lambda n: n[0].zfill(4), key))
    return [_shipped(key) for key in order]


def library_file(name: str) -> Path | None:
    """Return the data file of a library vehicle. Case, spaces, dashes and slashes are ignored."""
    return _files().get(_key(name))


def load_vehicle(name_or_path: str | Path) -> Vehicle:
    """Return a library vehicle, such as `RA1` or `SW/2`, or read a YAML, CSV or xlsx file."""
    if isinstance(name_or_path, str) and library_file(name_or_path):
        return _shipped(_key(name_or_path))
    path = Path(name_or_path)
    if path.suffix or path.is_file():
        return read_vehicle(path)
    raise InputError(
        f"There is no vehicle '{name_or_path!s:.80}'. Give the path of a YAML, CSV or xlsx file, "
        f"or one of: {', '.join(vehicle.name for vehicle in library())}."
    )


def _found(name: str, info: ValidationInfo) -> str:
    if library_file(name):
        return name
    if Path(name).suffix:
        name = str((Path((info.context or {}).get("folder", ".")) / name).resolve())
    try:
        load_vehicle(name)
    except InputError as error:
        raise ValueError(str(error)) from None
    return name


VehicleName = Annotated[str, Field(min_length=1, max_length=4096), AfterValidator(_found)]
"""A key of a study that holds a library name, or a vehicle file beside the study."""
