"""Downloads, against a server on loopback."""

import bz2
import hashlib
import io
import lzma
import socket
import ssl
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import trustme
from helpers import dataset

from pnbench.datasets import download
from pnbench.datasets.catalogue import CATALOGUE, Entry, Remote
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, MissingDataError

TEXT = "".join(f"{(-1) ** i} 1:{i**3 % 9973} 2:{i}.5\n" for i in range(20000)).encode()
ARCHIVE = bz2.compress(TEXT)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers["Range"]))
        fault = server.faults.pop(0) if server.faults else None
        body = server.files.get(self.path)
        if body is None or fault == 503:
            self.send_error(fault or 404)
            return
        start = int(self.headers["Range"][6:-1]) if self.headers["Range"] and server.ranges else 0
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        self.send_header("Content-Length", str(len(body) - start))
        self.end_headers()
        self.wfile.write(body[start : len(body) // 2 if fault == "cut" else None])

    def log_message(self, *arguments):
        pass


def register(monkeypatch, address, *names, md5=None, shape=(20000, 2), form="libsvm"):
    sums = {"toy.bz2": f"md5:{md5 or hashlib.md5(ARCHIVE).hexdigest()}"}
    addresses = tuple(f"{address}/{name}" for name in names or ("toy.bz2", "toy.xz"))
    monkeypatch.setitem(CATALOGUE, "toy", Entry((Remote("toy", addresses, sums),), shape, "", form))


@pytest.fixture
def server(monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files, server.faults, server.requests, server.ranges = (
        {"/toy.bz2": ARCHIVE},
        [],
        [],
        True,
    )
    server.address = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.delenv("PNBENCH_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "FIRST_PAUSE_SECONDS", 0)
    register(monkeypatch, server.address)
    yield server
    server.shutdown()
    server.server_close()


def downloaded():
    return sorted(p.name for p in Path("cache/downloads").glob("*") if p.suffix != ".lock")


def test_a_file_is_downloaded_once(server):
    assert dataset(name="toy").X[3].tolist() == [27, 3.5]
    dataset(name="toy")
    assert (len(server.requests), downloaded()) == (1, ["toy.bz2"])


@pytest.mark.parametrize("name", ["toy", "toy.xz"])
def test_a_local_file_wins(server, monkeypatch, tmp_path, name):
    Path(name).write_bytes(TEXT if name == "toy" else lzma.compress(TEXT))
    monkeypatch.setenv("PNBENCH_DATA", str(tmp_path))
    assert dataset(name="toy").X.shape == (20000, 2)
    assert server.requests == []


def test_a_wrong_local_file_is_refused_and_kept(server, monkeypatch, tmp_path):
    Path("toy").write_text("1 1:1\n")
    monkeypatch.setenv("PNBENCH_DATA", str(tmp_path))
    with pytest.raises(InputError, match="this is not toy"):
        dataset(name="toy")
    assert Path("toy").exists()


def test_offline_makes_no_request(server, monkeypatch):
    monkeypatch.setenv("PNBENCH_OFFLINE", "1")
    with pytest.raises(MissingDataError, match="PNBENCH_OFFLINE"):
        dataset(name="toy")
    assert server.requests == []


def test_a_mirror_replaces_the_addresses(server, monkeypatch):
    server.files = {"/mirror/toy.bz2": ARCHIVE}
    monkeypatch.setenv("PNBENCH_MIRROR", f"{server.address}/mirror/")
    dataset(name="toy")
    assert server.requests == [("/mirror/toy.bz2", None)]


def test_503_is_retried_a_bounded_number_of_times(server):
    server.faults = [503] * 100
    with pytest.raises(MissingDataError, match="HTTP 503"):
        dataset(name="toy")
    assert (len(server.requests), downloaded()) == (2 * download.ATTEMPTS, [])
    server.faults = [503, 503]
    assert dataset(name="toy").X.shape == (20000, 2)


@pytest.mark.parametrize("ranges", [True, False])
def test_a_cut_is_resumed_or_restarted(server, ranges):
    server.faults, server.ranges = ["cut"], ranges
    dataset(name="toy")
    assert server.requests[1][1].startswith("bytes=")
    assert Path("cache/downloads/toy.bz2").read_bytes() == ARCHIVE


def test_a_file_that_has_become_xz(server):
    server.files = {"/toy.xz": lzma.compress(TEXT)}
    assert dataset(name="toy").X.shape == (20000, 2)
    assert downloaded() == ["toy.xz"]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"/toy.bz2": bz2.compress(b"1 1:1\n")}, "wrong checksum"),
        ({"/toy.xz": b"<html>moved</html>"}, "web page"),
        ({"/toy.xz": lzma.compress(TEXT)[:-99]}, "truncated"),
        ({"/toy.xz": lzma.compress(b"1 1:1\n")}, "this is not toy"),
    ],
    ids=range(4),
)
def test_a_bad_download_is_not_kept(server, files, words):
    server.files = files
    with pytest.raises(MissingDataError, match=words):
        dataset(name="toy")
    assert downloaded() == []


def test_a_large_download_waits_for_consent(server):
    with pytest.raises(MissingDataError, match=r"over .* MB; run `pnbench data fetch toy`"):
        load(DatasetSpec(name="toy"), download_limit=1000)
    assert downloaded() == []


def test_an_untrusted_certificate_is_refused(server, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    accept = server.get_request
    server.get_request = lambda: (context.wrap_socket(accept()[0], server_side=True), ("", 0))
    register(monkeypatch, server.address.replace("http", "https"))
    with pytest.raises(MissingDataError, match="certificate is not trusted"):
        dataset(name="toy")
    assert downloaded() == []
    authority.cert_pem.write_to_path("issuer.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "issuer.pem")
    assert dataset(name="toy").X.shape == (20000, 2)


def test_no_connection(server, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        register(monkeypatch, f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(MissingDataError, match=r"no connection.*put toy .*PNBENCH_DATA"):
            dataset(name="toy")


def test_an_archive_writes_nothing_outside_the_cache(server, monkeypatch, tmp_path):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("../../slice_localization_data.csv", "patientId,a,reference\n1,2,3\n4,5,6")
        archive.writestr("../../escaped", "x")
    server.files = {"/toy.zip": content.getvalue()}
    register(monkeypatch, server.address, "toy.zip", shape=(2, 2), form="slices")
    assert dataset(name="toy").y.tolist() == [3, 6]
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]
