package interop

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/free5gc/openapi"
	"github.com/free5gc/openapi/amf/Communication"
	"github.com/free5gc/openapi/amf/EventExposure"
	"github.com/free5gc/openapi/models"
	"github.com/free5gc/openapi/smf/PDUSession"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// n11Relay puts free5GC between two users of sbimsg. A request is read as its servers read one, and sent on by
// its generated client, over HTTP/2 on loopback. The answer is read by that client, and written as its servers
// write one. So free5GC reads and writes every body, and may lose nothing of it.
type n11Relay struct {
	root   string
	smf    *PDUSession.APIClient
	amf    *Communication.APIClient
	events *EventExposure.APIClient

	arrived, answers chan sbimsg.Message
}

// n11Serve is the receiver of a request.
type n11Serve func(sbimsg.Message) sbimsg.Message

func newN11Relay(t *testing.T) *n11Relay {
	r := &n11Relay{arrived: make(chan sbimsg.Message), answers: make(chan sbimsg.Message)}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body) // the parser refuses one that is cut short
		r.arrived <- sbimsg.Message{ContentType: req.Header.Get("Content-Type"), Body: body}
		m := <-r.answers
		for name, value := range map[string]string{"Content-Type": m.ContentType, "Location": m.Location} {
			if value != "" {
				w.Header().Set(name, value)
			}
		}
		w.WriteHeader(int(m.Status))
		_, _ = w.Write(m.Body)
	}))
	server.Config.Protocols = new(http.Protocols)
	server.Config.Protocols.SetUnencryptedHTTP2(true)
	server.Start()
	t.Cleanup(server.Close)
	r.root = server.URL

	smf, amf, events := PDUSession.NewConfiguration(), Communication.NewConfiguration(), EventExposure.NewConfiguration()
	smf.SetBasePath(r.root)
	amf.SetBasePath(r.root)
	events.SetBasePath(r.root)
	r.smf, r.amf, r.events = PDUSession.NewAPIClient(smf), Communication.NewAPIClient(amf), EventExposure.NewAPIClient(events)
	return r
}

// exchange runs a call of a generated client, and serve in the test's goroutine. call returns the model that
// the client has filled, and any Location.
func (r *n11Relay) exchange(t require.TestingT, serve n11Serve, call func() (any, string, error)) sbimsg.Message {
	var model any
	var location string
	done := make(chan error, 1)
	go func() {
		var err error
		model, location, err = call()
		done <- err
	}()
	var ours sbimsg.Message
	select {
	case err := <-done:
		require.Fail(t, "no request came", "%v", err)
	case request := <-r.arrived:
		func() {
			ours.Status = 500 // if serve fails the test
			defer func() { r.answers <- ours }()
			ours = serve(request)
		}()
	}
	var refusal openapi.GenericOpenAPIError
	if err := <-done; errors.As(err, &refusal) {
		require.EqualValues(t, ours.Status, refusal.ErrorStatus)
		if refusal.ErrorModel == nil { // a status for which the client has no model
			return sbimsg.Message{Status: ours.Status, Body: refusal.RawBody}
		}
		model = n11Filled(refusal.ErrorModel)
	} else {
		require.NoError(t, err)
	}
	theirs := sbimsg.Message{Status: ours.Status, Location: location}
	if ours.Status == 204 {
		return theirs
	}
	require.NotNil(t, model, "free5GC has read nothing of %s", ours.Body)
	var err error
	data := model
	switch model := model.(type) {
	case models.UpdateSmContextResponse200:
		data = model.JsonData
		theirs.Body, theirs.ContentType, err = openapi.MultipartSerialize(model)
	case models.UpdateSmContextResponse400: // its SMF sends the whole model as JSON
		data = model.JsonData
		theirs.Body, err = json.Marshal(model)
	default:
		theirs.Body, err = json.Marshal(model)
	}
	require.NoError(t, err)
	n11Same(t, ours, data)
	return theirs
}

// n11Filled returns the one model that a client has filled among those of an operation's errors.
func n11Filled(errorModel any) any {
	for _, field := range reflect.ValueOf(errorModel).Fields() {
		if !field.IsZero() {
			return field.Interface()
		}
	}
	return nil
}

// n11Same checks that a model holds all of the JSON part of m. It cannot tell a PPI of 0 from none.
func n11Same(t require.TestingT, m sbimsg.Message, model any) {
	ours, _, err := sbiSplit(m)
	require.NoError(t, err)
	theirs, err := json.Marshal(model)
	require.NoError(t, err)
	require.JSONEq(t, string(bytes.Replace(ours, []byte(`,"ppi":0`), nil, 1)), string(theirs))
}

func n11Read[Model any](t require.TestingT, m sbimsg.Message) *Model {
	model := new(Model)
	require.NoError(t, openapi.Deserialize(model, m.Body, m.ContentType))
	return model
}

func (r *n11Relay) update(t n11T, m sbimsg.Message, serve n11Serve) sbimsg.Message {
	request := new(models.UpdateSmContextRequest)
	if strings.HasPrefix(m.ContentType, "multipart/") {
		request = n11Read[models.UpdateSmContextRequest](t, m)
	} else {
		request.JsonData = n11Read[models.SmfPduSessionSmContextUpdateData](t, m)
	}
	n11Same(t, m, request.JsonData)
	return r.exchange(t, serve, func() (any, string, error) {
		answer, err := r.smf.IndividualSMContextApi.UpdateSmContext(t.Context(),
			&PDUSession.UpdateSmContextRequest{SmContextRef: new("1"), UpdateSmContextRequest: request})
		if err != nil {
			return nil, "", err
		}
		return answer.UpdateSmContextResponse200, "", nil
	})
}

func (r *n11Relay) transfer(t n11T, m sbimsg.Message, serve n11Serve) sbimsg.Message {
	request := n11Read[models.N1N2MessageTransferRequest](t, m)
	n11Same(t, m, request.JsonData)
	return r.exchange(t, serve, func() (any, string, error) {
		answer, err := r.amf.N1N2MessageCollectionCollectionApi.N1N2MessageTransfer(t.Context(),
			&Communication.N1N2MessageTransferRequest{UeContextId: new(n11SUPI), N1N2MessageTransferRequest: request})
		if err != nil {
			return nil, "", err
		}
		return answer.N1N2MessageTransferRspData, answer.Location, nil
	})
}

func (r *n11Relay) failure(t n11T, m sbimsg.Message, serve n11Serve) sbimsg.Message {
	request := n11Read[models.N1N2MsgTxfrFailureNotification](t, m)
	n11Same(t, m, request)
	return r.exchange(t, serve, func() (any, string, error) {
		_, err := r.amf.N1N2MessageCollectionCollectionApi.N1N2TransferFailureNotification(t.Context(), r.root+"/failed",
			&Communication.N1N2TransferFailureNotificationRequest{N1N2MsgTxfrFailureNotification: request})
		return nil, "", err
	})
}

func (r *n11Relay) watch(t n11T, m sbimsg.Message, serve n11Serve) sbimsg.Message {
	request := n11Read[models.AmfCreateEventSubscription](t, m)
	n11Same(t, m, request)
	return r.exchange(t, serve, func() (any, string, error) {
		answer, err := r.events.SubscriptionsCollectionCollectionApi.CreateSubscription(t.Context(),
			&EventExposure.CreateSubscriptionRequest{AmfCreateEventSubscription: request})
		if err != nil {
			return nil, "", err
		}
		return answer.AmfCreatedEventSubscription, answer.Location, nil
	})
}

func (r *n11Relay) report(t n11T, m sbimsg.Message, serve n11Serve) sbimsg.Message {
	request := n11Read[models.AmfEventNotification](t, m)
	n11Same(t, m, request)
	return r.exchange(t, serve, func() (any, string, error) {
		_, err := r.events.SubscriptionsCollectionCollectionApi.CreateSubscriptionOnEventReportPost(t.Context(),
			r.root+"/reachable", &EventExposure.CreateSubscriptionOnEventReportPostRequest{AmfEventNotification: request})
		return nil, "", err
	})
}

// n11T is a testing.T or a rapid.T.
type n11T interface {
	require.TestingT
	Context() context.Context
}

const (
	n11SUPI     = "imsi-001010000000001"
	n11Location = "http://amf.example/resources/1"
)

func n11Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var n11SMF = n11Must(session.ParseNFID("0b0e4a52-6f3c-4d7e-9a11-5c2f8d3e7b60"))
