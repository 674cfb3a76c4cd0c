"""seeds.py FOLDER: writes the tests' own files as a first corpus, each behind the two bytes of read_any.h."""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))
import test_formats  # noqa: E402
import test_mesh_files as meshes  # noqa: E402
import test_tables  # noqa: E402
from conftest import ROOT  # noqa: E402
from gather_writers import write_gathers  # noqa: E402
from writers import nifti, save  # noqa: E402

READERS = {".npy": 0, ".txt": 1, ".csv": 1, ".xyz": 1, ".dat": 1, ".sgy": 2, ".su": 3, ".rsf": 4, ".H": 4, ".for": 5, ".nii": 6}
seeds = [bytes([9, 0]) + (ROOT / "prm" / "topography.prm").read_bytes(), b"\x09\0if(rand() < 1&&z>2, rand_seed(x), 3)"]
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    for name, (contents, keys, *_) in test_formats.CASES.items():
        if Path(name).suffix in READERS:
            options = name.startswith("cube") + 2 * ("Samples" in keys) + 4 * ("Index" in keys)
            seeds.append(bytes([READERS[Path(name).suffix], options]) + save(folder / name, contents).read_bytes())
    seeds += [bytes([7, 0]) + save(folder / "table", contents).read_bytes() for contents, *_ in test_tables.CASES]
    write_gathers(folder / "shots.sgy", [(1, (0, 5), (x, 2), [0, 1, -1, 0]) for x in (10, 20)], 0.004, 0)
    seeds += [bytes([10, options]) + (folder / "shots.sgy").read_bytes() for options in (0, 32)]
    oblique = nifti(1500 + np.arange(60.).reshape(5, 4, 3), [(1, 0.2, 0, 5), (-0.2, 1, 0.3, 6), (0, 0, 2, 7)], "mm")
    seeds += [bytes([reader, 1]) + save(folder / "oblique.nii", oblique).read_bytes() for reader in (6, 13)]
    seeds += [b"\x0b\0time (ms),value\n0,0\n2,1\n4,0\n",
              b"\7\x08shot,x,z,amplitude,phase,delay,dipole_z\n1,2,3,4,5,6,7\n",
              b"\7\x09x,y,z,fx,fz,mxx,mxz (N m)\n1,2,3,4,5,6,7\n",
              b"\7\0x,z,component,gauge length,fibre_x,fibre_z\n1,2,strain,4,5,6\n1,2,vz,4,5,6\n",
              b"\7\x19x,y,z,nx,ny,nz,diameter (mm),target_x,target_y,target_z\n1,2,3,0,0,1,7,1,2,9\n",
              b"\x0c\0HU;speed (km/s);note;shear speed\n0;1,5;a;0\n1000;3,1;b;1500\n",
              b"\x0e\x002\n0 1.5\n1500 1501\n1510 1511\n\f'Sea'\n50\n1\n'QVW'\n51 0 90\n0 1500 /\n90 1510 /\n"]
    for dim, shape in (2, "Disk(1) = {0, 0, 0, 1}; Physical Curve(10) = {1};"), (3, "Box(1) = {0, 0, 0, 1, 1, 1};"):
        for extra in "", meshes.SECOND, meshes.QUADS + "Transfinite Curve{:} = 2; Transfinite Surface{:};" * (dim == 3):
            for options in [], ["-bin"], ["-format", "msh22"], ["-format", "msh22", "-bin"], ["-part", "2"]:
                geo = meshes.OCC + shape + extra + "Mesh.MeshSizeMin = 2; Mesh.SaveAll = 1;"
                seeds.append(bytes([8, dim % 2 + 2 * (dim == 2)]) + meshes.gmsh(folder, geo, *options, dim=dim).read_bytes())
for number, seed in enumerate(seeds):
    (Path(sys.argv[1]) / f"seed{number}").write_bytes(seed)
