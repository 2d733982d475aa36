// Package sbihttp carries the messages of [sbimsg] over net/http, for a host on [driver] that has no HTTP stack of
// its own. A [Server] takes the requests of its peers, and a [Peer] is the way to one of them. Both speak HTTP/2 in
// cleartext with prior knowledge: there is no TLS or OAuth.
package sbihttp

import (
	"io"
	"net/http"

	"github.com/pdusm/pdusm/sbimsg"
)

// Read returns the message of a request or a response, without a status. Of a body that is too long it takes just
// enough for a parser to refuse it.
func Read(header http.Header, body io.Reader) (sbimsg.Message, error) {
	data, err := io.ReadAll(io.LimitReader(body, sbimsg.MaxBody+1))
	return sbimsg.Message{
		ContentType: header.Get("Content-Type"), Location: header.Get("Location"), Body: data,
		RetryAfter: header.Get("Retry-After"), Date: header.Get("Date"),
	}, err
}

// Write sends a response.
func Write(w http.ResponseWriter, m sbimsg.Message) {
	writeHeader(w.Header(), m)
	w.WriteHeader(int(m.Status))
	_, _ = w.Write(m.Body) // a client that has gone asks again
}

func writeHeader(header http.Header, m sbimsg.Message) {
	for name, value := range map[string]string{"Content-Type": m.ContentType, "Location": m.Location, "Retry-After": m.RetryAfter} {
		if value != "" {
			header.Set(name, value)
		}
	}
}
