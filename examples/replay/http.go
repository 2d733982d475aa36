package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// The resources of N11, behind any API root (TS 29.502 6.1.3, TS 29.518 6.1.3, 6.2.3).
var (
	contextPath   = regexp.MustCompile(`/nsmf-pdusession/v\d+/sm-contexts(?:/([^/]+)(?:/(\w+))?)?/?$`)
	transferPath  = regexp.MustCompile(`/namf-comm/v\d+/ue-contexts/([^/]+)/n1-n2-messages`)
	subscribePath = regexp.MustCompile(`/namf-evts/v\d+/subscriptions/?$`)
	// n11Members are those by which a request shows that it is one of N11.
	n11Members = regexp.MustCompile(`"(upCnxState|hoState|n2SmInfo|n1SmMsg|n1MessageContainer|n2InfoContainer)"`)
)

// hop is the last copy of a request.
type hop struct {
	wire.Flow
	*message
}

func pathOf(uri string) string {
	uri, _, _ = strings.Cut(uri, "?")
	if u, err := url.Parse(uri); err == nil && u.Path != "" {
		return u.Path
	}
	return uri
}

// classify returns the operation that a request is, and what its path names. A notification's path is its
// receiver's own, so it is known by its body.
func classify(r *wire.HTTP) (k kind, about string, ok bool) {
	path := pathOf(r.Path)
	has := func(member string) bool { return bytes.Contains(r.Body, []byte(`"`+member+`"`)) }
	if found := contextPath.FindStringSubmatch(path); found != nil {
		k, ok = map[string]kind{"": create, "modify": update, "release": release}[found[2]]
		return k, found[1], ok && (k != create || found[1] == "")
	}
	switch found := transferPath.FindStringSubmatch(path); {
	case has("n1n2MsgDataUri"):
		return transferFailure, "", true
	case found != nil:
		return transfer, found[1], !strings.Contains(path, "/subscriptions")
	case subscribePath.MatchString(path):
		return subscribe, "", true
	case has("statusInfo"):
		return statusNotify, "", true
	}
	return eventNotify, "", has("reportList")
}

// server names who a request is for: the target that a proxy is told (TS 29.500 6.10.2.4), or else the receiver.
func server(it wire.Item) string { return cmp.Or(hostOf(it.HTTP.Target), it.To.Addr().String()) }

func hostOf(uri string) string {
	if u, err := url.Parse(uri); err == nil {
		return strings.ToLower(u.Hostname())
	}
	return ""
}

func contextKey(server, ref string) key { return key{by: byContext, text: server + "/" + ref} }

func (t *tracker) lostHeaders(it wire.Item) {
	it.Fault, it.Since = wire.LostHeaders, it.Frame
	t.fault(it)
}

func (t *tracker) http(it wire.Item) {
	r := it.HTTP
	body := sbimsg.Message{Status: session.Status(r.Status), ContentType: r.ContentType, Location: r.Location, RetryAfter: r.RetryAfter, Body: r.Body}
	if r.Method == "" {
		t.httpAnswer(it, body)
		return
	}
	name := exchange{Flow: it.Flow, n: r.Stream}
	k, about, ok := classify(r)
	if !ok || r.Method != "POST" { //nolint:usestdlibvars // a program that sends nothing has no net/http
		if t.requests.get(name) != nil {
			t.requests.put(name, nil) // of an earlier connection on these ports
		}
		if r.Path == "" && n11Members.Match(r.Body) {
			t.lostHeaders(it)
			t.notUnderstood++
		}
		return
	}
	// A proxy sends the same request on while the first is open. The first copy counts, and the first answer to any.
	content := sha256.Sum256(append([]byte(kinds[k].name+about+callbackOf(k, r.Path)), r.Body...))
	last := t.hops.get(content)
	m := last.message
	if own := t.byKey[contextKey(server(it), about)]; m == nil || m.answer != nil || last.To == it.To || it.At-m.At > t.wait ||
		own != nil && own != m.of.root() {
		m = t.newMessage(k)
		h := t.request(it, m, about, body)
		if h == nil {
			t.serial--
			return
		}
		t.add(h, m)
	} else if h := m.of.root(); (k == update || k == release) && h.has&byContext != 0 {
		t.link(h, contextKey(server(it), about))
	}
	if m.kind == create {
		m.servers = append(m.servers, server(it))
	}
	t.hops.put(content, hop{it.Flow, m})
	t.requests.put(name, m)
}

// callbackOf tells apart the status notifications of different sessions, whose bodies are the same.
func callbackOf(k kind, path string) string {
	if k == statusNotify {
		return pathOf(path)
	}
	return ""
}

func (t *tracker) httpAnswer(it wire.Item, body sbimsg.Message) {
	m, h := t.newAnswer(t.requests.get(exchange{Flow: it.Back(), n: it.HTTP.Stream}))
	if m == nil {
		return
	}
	if m.status, m.name = body.Status, strconv.Itoa(int(body.Status)); m.status == 0 {
		t.lostHeaders(it)
		m.name, m.problem = "answer", "its status is in lost header state"
	}
	t.answer(h, m, body)
	t.add(h, m)
}
