"""An HTTPS proxy on loopback in front of the site, as docs/site.md describes. Frames get cookies only so."""

import ssl
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from tests.web.lti.lms import LoopbackServer, private_key


class HttpsProxy(LoopbackServer):
    def __init__(self, server, folder):
        self._site, self._file = server, folder / "certificate.pem"

    @property
    def origin(self):
        return f"https://127.0.0.1:{self.port}"

    def wrap(self, listener):
        key, name, now = private_key("proxy"), x509.Name.from_rfc4514_string("CN=proxy"), datetime.now(UTC)
        builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(1))
        pem = serialization.Encoding.PEM
        self._file.write_bytes(
            builder.sign(key, hashes.SHA256()).public_bytes(pem)
            + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self._file)
        return context.wrap_socket(listener, server_side=True, do_handshake_on_connect=False)

    def answer(self, request):
        headers = dict(request.headers) | {"X-Forwarded-Proto": "https"}
        with self._site.client() as client:
            reply = client.request(
                request.command, request.path, headers=headers, content=request.body, follow_redirects=False
            )
        request.send_response_only(reply.status_code)
        for name, value in reply.headers.multi_items():
            request.send_header(name, value)
        request.end_headers()
        request.wfile.write(reply.content)
