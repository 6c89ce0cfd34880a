"""Records small files as NumPy, ml_dtypes and safetensors write them, for tests that need only Node.

    python3 scripts/record-tensor-files.py
"""
import base64
import io
import json
import zipfile
from pathlib import Path
from unittest import mock

import ml_dtypes
import numpy as np
import safetensors.numpy


def saved(save, *args, **options):
    stream = io.BytesIO()
    save(stream, *args, **options)
    return stream.getvalue()


def npy(array, version=None):
    return saved(np.lib.format.write_array, array, version=version)


block = np.arange(24).reshape(2, 3, 4)
single = block.astype("<f4")
pair = {"a": single, "layer.0/b": np.array([-1, 2], "i1")}

files = {f"{code}.npy": npy(block.astype(code)) for code in "f8 f4 f2 i8 i4 i2 i1 u8 u4 u2 u1".split()}
files |= {f"big-{code}.npy": npy(block.astype(f">{code}")) for code in "f8 f4 f2 u4".split()}
files |= {f"fortran-{code}.npy": npy(np.asfortranarray(block.astype(f">{code}"))) for code in "f4 i8 u4 i1".split()}
files |= {
    "version-2.npy": npy(single, (2, 0)),
    "version-3.npy": npy(single, (3, 0)),
    "bf16.npy": npy(block.astype(ml_dtypes.bfloat16)),
    "bool.npy": npy(np.array([True, False, True])),
    "scalar.npy": npy(np.array(2.5, "f4")),
    "empty.npy": npy(np.zeros((3, 0), "f4")),
    "vector.npy": npy(pair["layer.0/b"]),
    "complex.npy": npy(np.zeros(1, "c8")),
    "records.npy": npy(np.zeros(1, [("shape", "f4")])),
    "objects.npy": npy(np.array([None])),
    "huge-u8.npy": npy(np.array([2**63], "u8")),
    "stored.npz": saved(np.savez, **pair),
    "deflated.npz": saved(np.savez_compressed, **pair),
    "pair.safetensors": safetensors.numpy.save(pair),
    "model.safetensors": safetensors.numpy.save(
        {"bf16": block.astype(ml_dtypes.bfloat16), "f16": block.astype("f2"), "fp8": np.zeros(2, ml_dtypes.float8_e5m2)},
        metadata={"format": "np"},
    ),
}
# The records that an archive of over 4 GiB has.
with mock.patch.object(zipfile, "ZIP64_LIMIT", 8):
    files["zip64.npz"] = saved(np.savez, **pair)

encoded = {name: base64.b64encode(contents).decode() for name, contents in files.items()}
(Path(__file__).parent.parent / "test/recorded/tensor-files.json").write_text(json.dumps(encoded, indent=1) + "\n")
