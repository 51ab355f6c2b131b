"""The named data sets: where they are published, what they must look like, whom to credit."""

from dataclasses import dataclass, field

_LIBSVM = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"
_UCI = "https://archive.ics.uci.edu/static/public"
_COVSEL = "http://www.math.nus.edu.sg/~mattohkc/Covsel-0.zip"
_COVSEL_PAGE = "https://blog.nus.edu.sg/mattohkc"
_FASHION = "https://raw.githubusercontent.com/zalandoresearch/fashion-mnist/master/data/fashion"


@dataclass(frozen=True)
class Remote:
    """One file of a data set."""

    #: Its name once decompressed or unpacked, under which PNBENCH_DATA may hold it.
    name: str
    #: Tried in turn; the site has re-compressed files before.
    addresses: tuple[str, ...]
    #: "algorithm:hex" by file name; the sum of an archive holds for that name only.
    checksums: dict[str, str] = field(default_factory=dict)
    is_folder: bool = False
    #: Its possible names in an archive that it shares with other sets.
    members: tuple[str, ...] = ()
    #: Its author's page, where the addresses are old and may be dead.
    page: str | None = None


@dataclass(frozen=True)
class Entry:
    """A data set. One without files comes with scikit-learn."""

    files: tuple[Remote, ...]
    shape: tuple[int, int]
    credit: str
    form: str = "libsvm"
    nonzeros: int | None = None


def _libsvm(name: str, *suffixes: str, folder: str = "binary", **checksum: str) -> tuple[Remote]:
    addresses = tuple(f"{_LIBSVM}/{folder}/{name}{suffix}" for suffix in suffixes)
    return (Remote(name, addresses, _checksum(name + suffixes[0], checksum)),)


def _checksum(file_name: str, by_algorithm: dict[str, str]) -> dict[str, str]:
    return {file_name: ":".join(*by_algorithm.items())} if by_algorithm else {}


def _covariance(name: str, size: int, credit: str, *mirrors: str, **sums: str) -> Entry:
    # The archive's own script saves ER_692 as ER.mat.
    members = tuple(dict.fromkeys([f"{name}.mat", f"{name.partition('_')[0]}.mat"]))
    addresses, checksums = (*mirrors, _COVSEL), _checksum(members[0], sums)
    remote = Remote(members[0], addresses, checksums, members=members, page=_COVSEL_PAGE)
    return Entry((remote,), (size, size), f"{credit}; prepared by Li and Toh 2010", form="mat")


CATALOGUE: dict[str, Entry] = {
    "breast-cancer": Entry((), (569, 30), "Wolberg, Street and Mangasarian; UCI", "breast_cancer"),
    "digits": Entry((), (1797, 64), "Alpaydin and Kaynak; UCI", "digits"),
    "a9a": Entry(
        _libsvm(
            "a9a",
            *("", ".bz2", ".xz"),
            sha256="f5d5ffd8d865ff41328e7ee043e4b020816914ff6843ff15b98905ddbedce906",
        ),
        (32561, 123),
        "UCI Adult; LIBSVM collection",
        nonzeros=451592,
    ),
    "a9a-test": Entry(
        _libsvm(
            "a9a.t",
            *("", ".bz2", ".xz"),
            sha256="1f448a153f0320399a7e40836eb207655b0bde0f21fc941cc472193daa9f5de9",
        ),
        (16281, 123),
        "UCI Adult; LIBSVM collection",
    ),
    "colon-cancer": Entry(
        _libsvm("colon-cancer", ".bz2", ".xz"),
        (62, 2000),
        "Alon et al. 1999; LIBSVM collection",
        nonzeros=124000,
    ),
    "rcv1": Entry(
        _libsvm("rcv1_train.binary", ".bz2", ".xz", md5="1aeda848408e621468c0fe6944d9382f"),
        (20242, 47236),
        "Lewis et al. 2004; LIBSVM collection",
        nonzeros=1498952,
    ),
    "news20": Entry(
        _libsvm("news20.binary", ".bz2", ".xz"),
        (19996, 1355191),
        "Lang 1995; LIBSVM collection",
        nonzeros=9097916,
    ),
    "news20-multiclass": Entry(
        _libsvm("news20", ".bz2", ".xz", folder="multiclass"),
        (15935, 62061),
        "Lang 1995; LIBSVM collection",
    ),
    "gisette": Entry(
        _libsvm("gisette_scale", ".bz2", ".xz"),
        (6000, 5000),
        "NIPS 2003 feature selection challenge; LIBSVM collection",
        nonzeros=29729997,
    ),
    "epsilon": Entry(
        _libsvm("epsilon_normalized", ".bz2", ".xz"),
        (400000, 2000),
        "PASCAL challenge 2008; LIBSVM collection",
    ),
    "epsilon-test": Entry(
        _libsvm("epsilon_normalized.t", ".bz2", ".xz"),
        (100000, 2000),
        "PASCAL challenge 2008; LIBSVM collection",
    ),
    "covtype": Entry(
        _libsvm(
            "covtype.libsvm.binary.scale", ".bz2", ".xz", md5="d95f45e15c284005c2c7a4c82e4be102"
        ),
        (581012, 54),
        "Blackard, Dean and Anderson; UCI; LIBSVM collection",
    ),
    "slices": Entry(
        (
            Remote(
                "slice_localization_data.csv",
                (f"{_UCI}/206/relative+location+of+ct+slices+on+axial+axis.zip",),
            ),
        ),
        (53500, 385),
        "Relative location of CT slices on axial axis; UCI",
        form="slices",
    ),
    "mfeat": Entry(
        (
            Remote(
                "mfeat",
                (f"{_UCI}/72/multiple+features.zip",),
                {
                    "multiple+features.zip": "sha256:"
                    "898a50a7637f1ed5a8cee2493aaa0e7f4d52795c412f59b0969ec7c3046ee7bd"
                },
                is_folder=True,
            ),
        ),
        (2000, 649),
        "R. P. W. Duin; UCI Multiple Features",
        form="mfeat",
    ),
    "fashion-mnist": Entry(
        tuple(
            Remote(f"train-{part}-ubyte", (f"{_FASHION}/train-{part}-ubyte.gz",))
            for part in ("images-idx3", "labels-idx1")
        ),
        (60000, 784),
        "Zalando",
        form="idx",
    ),
    "cifar10": Entry(
        (
            Remote(
                "cifar-10-python.tar.gz",
                ("https://www.cs.toronto.edu/~kriz/cifar-10-python.tar.gz",),
                {"cifar-10-python.tar.gz": "md5:c58f30108f718f92721af3b95e74349a"},
            ),
        ),
        (50000, 3072),
        "Krizhevsky, Nair and Hinton",
        form="cifar",
    ),
    "ER_692": _covariance(
        "ER_692",
        692,
        "Pittman et al.",
        "https://raw.githubusercontent.com/osdf/pyquic/master/ER_692.mat",
        sha256="9be2b86b0ec2b341cd97fd6978390785862c3840dc7e5235d157ef9a31eb7d67",
    ),
    "Arabidopsis": _covariance("Arabidopsis", 834, "Gene expression"),
    "Leukemia": _covariance("Leukemia", 1255, "Gene expression"),
    "hereditarybc": _covariance("hereditarybc", 1869, "Hedenfalk et al. 2001"),
}
