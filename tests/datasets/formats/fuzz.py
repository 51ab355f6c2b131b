"""Feeds mutated text to our own parsers. Run it with NUMBA_BOUNDSCHECK=1 and a count."""

import random
import sys
from pathlib import Path

import numpy as np

from pnbench.datasets.formats.arff import arff_grid
from pnbench.datasets.formats.detection import file_format
from pnbench.datasets.formats.libsvm import read_libsvm
from pnbench.datasets.formats.matrix_market import read_matrix_market
from pnbench.datasets.formats.tables import read_grid, read_table
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError
from pnbench.planning.yaml_reader import read_yaml

SEEDS = [
    b"1 qid:3 1:0.5 3:-2e3 # note\n-1 2: .5\n+1 1:1.2345678901234567890123 7:1e-300\n",
    b"id,a,b,label\n1,1.5,True,x\n2,3e2,-4,y\n3,5,6,x\n",
    b'Title\n"a" "b" "y"\n"7" 1 2 0\n"3" 3 4 1\n',
    b"# 900;902;y\n1,5;2;0\n3;4,5;1\n5;6;1\n",
    b"2\t1\t0\n1\t2\t1\n0\t1\t2\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n% a\n3 3 2\n1 1 1.5D+2\n3 2 -4\n",
    b"@relation r\n@attribute 'a b' real [0,9]\n@attribute y {u,v}\n@data\n1.5,u % a\n{0 2,1 v}\n",
    b"extends: a\nb: &c [1, {d: 2e3}]\ne: {<<: {f: *c}}\n",
]
PIECES = [
    *(bytes([byte]) for byte in b" \t\r\n,;|:#\"'.-+eE0919_%\0\xff\x1a"),
    *(
        b"qid:",
        b"qi",
        b"nan",
        b"inf",
        b"9" * 25,
        b"0" * 25,
        b"e999",
        b"e-99999",
        b"sep=",
        b"\xef\xbb\xbf",
    ),
    *(b"\xff\xfe", b"1,000", b"id", b"true", "−٣²".encode(), b"BZh", b"PK\x03\x04", b"\x1f\x8b"),
]


def mutated(rng):
    text = bytearray(rng.choice(SEEDS))
    for _ in range(rng.randint(1, 5)):
        at = rng.randint(0, len(text))
        text[at : at + rng.choice([0, 0, 1, 1, 3, 99])] = rng.choice([b"", *PIECES])
    return bytes(text)


def fuzz(count):
    rng, path, read = random.Random(0), Path("fuzzed"), 0
    options = [{}, {}, {"header": True}, {"header": False}, {"transpose": True}, {"decimal": ","}]
    readers = [
        lambda: read_libsvm(path)[0].data,
        lambda: read_table(path, DatasetSpec(path="fuzzed", **rng.choice(options))).X,
        lambda: [read_matrix_market(path).shape] if file_format(path) == "mtx" else [],
        lambda: read_grid(arff_grid(path, spec := DatasetSpec(path="fuzzed")), spec).X.shape,
        lambda: [len(read_yaml(path).origins)],
    ]
    for _ in range(count):
        path.write_bytes(mutated(rng))
        for reader in readers:
            try:
                assert np.isfinite(reader()).all()
                read += 1
            except InputError as error:
                assert str(error).startswith("fuzzed"), (error, path.read_bytes())
            except BaseException:
                print(path.read_bytes(), file=sys.stderr)
                raise
    return read


if __name__ == "__main__":
    print(fuzz(int(sys.argv[1])))
