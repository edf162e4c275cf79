"""NetCDF 3. Version 4 is HDF5."""

import numpy as np

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..options import ReadLog
from ..variables import Variable, read_variables

_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05")


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    from scipy.io import netcdf_file

    if source.head.startswith(_MARKS[2]):
        raise InputError("It is NetCDF in its CDF-5 form. Save it as NetCDF 4.")
    with reading_as("NetCDF file"), source.open() as stream, netcdf_file(stream, mmap=False) as file:
        variables = [
            Variable((), key, np.asarray(value))
            for key, value in file._attributes.items()
            if np.size(value) == 1
        ]
        for name, stored in file.variables.items():
            data = np.asarray(stored.data)
            if data.dtype.kind == "S" and data.ndim and data.size:  # text is an array of characters
                data = np.ascontiguousarray(data).view(f"S{data.shape[-1]}")
            dimension = stored.dimensions[0] if len(stored.dimensions) == 1 else ""
            variables.append(Variable((), name, data, stored._attributes, dimension))
    return read_variables(variables, source.name, log)


NETCDF = FileFormat("NetCDF 3", (".nc", ".cdf"), lambda source: source.head.startswith(_MARKS), _read)
