"""Downloads, against a server on loopback."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import socket
import ssl
import threading
import zipfile
from dataclasses import replace
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from helpers import dataset
from scipy.io import savemat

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
        if isinstance(fault, dict):
            self.send_response(429)
            self.send_header("Retry-After", fault["after"])
            self.end_headers()
            return
        start = int(self.headers["Range"][6:-1]) if self.headers["Range"] and server.ranges else 0
        is_part = fault in ("part", "part of unknown")
        stop = min(start + 5000, len(body)) if is_part else len(body)
        self.send_response(206 if start or is_part else 200)
        if start or is_part:
            whole = "*" if fault == "part of unknown" else len(body)
            self.send_header("Content-Range", f"bytes {start}-{stop - 1}/{whole}")
        self.send_header("Content-Length", str(stop - start))
        if server.encoding:
            self.send_header("Content-Encoding", server.encoding)
        self.end_headers()
        ends = {"cut": len(body) // 2, "trickle": start + 2**14}
        self.wfile.write(body[start : ends.get(fault, stop)])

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
    server.address, server.encoding = f"http://127.0.0.1:{server.server_port}", None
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


@pytest.mark.parametrize("faults", [[], ["cut"]], ids=str)
@pytest.mark.parametrize(
    ("name", "is_added"), [("a.tar.gz", False), ("a.tar.gz", True), ("a", True), ("a.bz2", True)]
)
def test_a_file_arrives_as_published_whatever_its_content_encoding(server, name, is_added, faults):
    published = {"a.tar.gz": gzip.compress(TEXT), "a": TEXT, "a.bz2": ARCHIVE}[name]
    server.files[f"/{name}"] = gzip.compress(published) if is_added else published
    server.encoding, server.faults = "gzip", list(faults)
    Path("to").mkdir()
    download.download(f"{server.address}/{name}", Path("to", name), lambda draft: None)
    assert [path.read_bytes() for path in Path("to").iterdir()] == [published]


@pytest.mark.parametrize(
    "faults", [["cut", "part"], ["part"] * 100, ["cut", "part of unknown"]], ids=range(3)
)
def test_a_reply_with_a_part_of_the_rest_is_not_the_whole(server, faults):
    server.faults = list(faults)
    download.download(f"{server.address}/toy.bz2", Path("toy.bz2"), lambda draft: None)
    assert Path("toy.bz2").read_bytes() == ARCHIVE


@pytest.mark.parametrize("name", ["Arabidopsis", "Leukemia", "hereditarybc"])
def test_a_dead_covariance_archive_leads_to_its_authors_page(server, monkeypatch, name):
    monkeypatch.setenv("PNBENCH_MIRROR", server.address)
    advice = rf"HTTP 404.*Covsel-0.zip .*blog.nus.edu.sg/mattohkc.*{name}.mat.*PNBENCH_DATA"
    with pytest.raises(MissingDataError, match=advice):
        dataset(name=name)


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


def secure(server, monkeypatch, certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    certificate.configure_cert(context)
    accept = server.get_request
    server.get_request = lambda: (context.wrap_socket(accept()[0], server_side=True), ("", 0))
    register(monkeypatch, server.address.replace("http", "https"))


def trust(monkeypatch, authority):
    authority.cert_pem.write_to_path("issuer.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "issuer.pem")


def test_an_untrusted_certificate_is_refused(server, monkeypatch):
    authority = trustme.CA()
    secure(server, monkeypatch, authority.issue_cert("127.0.0.1"))
    with pytest.raises(MissingDataError, match=r"certificate is not trusted: .*issuer"):
        dataset(name="toy")
    assert downloaded() == []
    trust(monkeypatch, authority)
    assert dataset(name="toy").X.shape == (20000, 2)


@pytest.mark.parametrize(
    ("host", "dates", "words"),
    [
        ("elsewhere.invalid", {}, "mismatch"),
        ("127.0.0.1", {"not_after": datetime(2001, 1, 1)}, "expired"),
    ],
)
def test_a_trusted_issuer_is_not_enough(server, monkeypatch, host, dates, words):
    trust(monkeypatch, authority := trustme.CA())
    secure(server, monkeypatch, authority.issue_cert(host, **dates))
    with pytest.raises(MissingDataError, match=words) as refusal:
        dataset(name="toy")
    assert "REQUESTS_CA_BUNDLE" not in str(refusal.value)


def test_a_root_needs_no_key_identifier(server, monkeypatch):
    identifiers = x509.SubjectKeyIdentifier, x509.AuthorityKeyIdentifier
    authority = trustme.CA()
    leaf_of_modern_root = authority.issue_cert("127.0.0.1")
    modern = x509.load_pem_x509_certificate(authority.cert_pem.bytes())
    old = x509.CertificateBuilder(
        modern.issuer,
        modern.subject,
        modern.public_key(),
        1,
        datetime(2000, 1, 1),
        datetime(2999, 1, 1),
    )
    for extension in modern.extensions:
        if not isinstance(extension.value, identifiers):
            old = old.add_extension(extension.value, extension.critical)
    key = serialization.load_pem_private_key(authority.private_key_pem.bytes(), None)
    Path("old.pem").write_bytes(
        old.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)
    )
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "old.pem")
    secure(server, monkeypatch, leaf_of_modern_root)
    assert dataset(name="toy").X.shape == (20000, 2)


def test_a_fault_of_tls_is_not_blamed_on_the_certificate(server, monkeypatch):
    register(monkeypatch, server.address.replace("http", "https"))
    with pytest.raises(MissingDataError, match="TLS failed"):
        dataset(name="toy")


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


@pytest.mark.parametrize(
    ("asked", "pause"),
    [("7", 7), ("86400", 60), ("Fri, 01 Jan 2100 00:00:00 GMT", 60), ("soon", 0)],
)
def test_retry_after_is_honoured_within_a_bound(server, monkeypatch, asked, pause):
    monkeypatch.setattr("urllib3.util.retry.time.sleep", (pauses := []).append)
    server.faults = [{"after": asked}]
    dataset(name="toy")
    assert sum(pauses) == pause


def test_progress_uses_up_no_retry(server, monkeypatch):
    server.files, server.faults = {"/toy": TEXT}, ["trickle"] * 200
    register(monkeypatch, server.address, "toy")
    server.ranges = False
    with pytest.raises(MissingDataError, match="cut short"):
        dataset(name="toy")
    server.ranges, server.requests = True, []
    assert dataset(name="toy").X.shape == (20000, 2)
    assert len(server.requests) > 3 * download.ATTEMPTS


def test_a_web_page_served_as_a_zip(server, monkeypatch):
    server.files = {"/toy.zip": b"<!DOCTYPE html><p>This page has moved"}
    register(monkeypatch, server.address, "toy.zip")
    with pytest.raises(MissingDataError, match="web page"):
        dataset(name="toy")


def test_a_damaged_cache_or_another_count_costs_no_download(server, monkeypatch, capfd):
    monkeypatch.setitem(CATALOGUE, "toy", replace(CATALOGUE["toy"], nonzeros=40000))
    expected = dataset(name="toy").X.tolist()
    assert "40000 are published" in capfd.readouterr().err
    parsed = next(Path("cache/parsed").glob("*/dense"))
    parsed.write_bytes(bytes(parsed.stat().st_size))
    assert dataset(name="toy").X.tolist() == expected
    monkeypatch.setitem(CATALOGUE, "toy", replace(CATALOGUE["toy"], shape=(7, 2)))
    with pytest.raises(InputError, match="this is not toy"):
        dataset(name="toy")
    assert (len(server.requests), downloaded()) == (1, ["toy.bz2"])


def covariance_file():
    savemat(content := io.BytesIO(), {"S": np.eye(692)}, do_compression=True)
    return content.getvalue()


def archive_of(member):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(f"Covsel-0/data/{member}", covariance_file())
    return content.getvalue()


@pytest.fixture
def covariance(server, monkeypatch):
    """ER_692 at two addresses, the shared archive first."""
    entry = CATALOGUE["ER_692"]
    addresses = f"{server.address}/Covsel-0.zip", f"{server.address}/ER_692.mat"
    remote = replace(entry.files[0], addresses=addresses, checksums={})
    monkeypatch.setitem(CATALOGUE, "ER_692", replace(entry, files=(remote,)))


@pytest.mark.parametrize("member", ["ER.mat", "ER_692.mat"])
def test_either_name_in_the_archive(server, covariance, member):
    server.files = {"/Covsel-0.zip": archive_of(member)}
    assert dataset(name="ER_692").X.trace() == 692


def test_an_archive_that_lacks_a_set_hides_nothing(server, covariance, monkeypatch):
    server.files = {"/Covsel-0.zip": archive_of("Leukemia.mat"), "/ER_692.mat": covariance_file()}
    assert dataset(name="ER_692").X.trace() == 692
    assert downloaded() == ["Covsel-0.zip", "ER_692.mat"]
    for folder, name in (("first", "Covsel-0.zip"), ("later", "ER_692.mat")):
        Path(folder).mkdir()
        Path("cache/downloads", name).rename(Path(folder, name))
    monkeypatch.setenv("PNBENCH_DATA", f"first{os.pathsep}later")
    monkeypatch.setenv("PNBENCH_OFFLINE", "1")
    assert dataset(name="ER_692").X.trace() == 692
