package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

var (
	errNoAssociation = errors.New("the UPF has no association with this instance")
	errNoSession     = errors.New("the UPF does not have the session")
	errReleaseAsked  = errors.New("the UPF asks for the release of the association")
)

// association is a PFCP association that stands.
type association struct {
	node    []byte // the UPF's Node ID
	started uint32 // and its recovery time stamp
	lose    context.CancelCauseFunc
}

// associate keeps up the PFCP association until ctx ends (TS 29.244 6.2.6), with one setup a heartbeat at most.
func (h *host) associate(ctx context.Context) {
	for next := time.Now(); sleep(ctx, time.Until(next)); {
		next = time.Now().Add(h.cfg.Timers.Heartbeat)
		err := h.keepAssociation(ctx)
		if ctx.Err() != nil {
			return // it stands for the shutdown
		}
		h.n4.association.Store(nil)
		if errors.Is(err, errReleaseAsked) { // 6.2.7.3.2
			_, failed := nodeRequest[*message.AssociationReleaseResponse](ctx, h.n4,
				message.NewAssociationReleaseRequest(h.n4.nextSequence(), h.nodeID()))
			err, next = errors.Join(err, failed), time.Now().Add(h.cfg.Timers.Heartbeat)
		}
		h.log.Warn("no association", "upf", h.n4.upf, "error", err)
	}
}

// keepAssociation sets an association up, and sends heartbeats until the UPF fails or restarts (6.2.2).
//
// It stands after the first heartbeat. Only that has a time stamp that counts (7.4.4.2). And Open5GS learns of
// this node's restart only from one, and then deletes all its sessions, the new ones too.
func (h *host) keepAssociation(ctx context.Context) error {
	ies := []*ie.IE{h.nodeID(), ie.NewRecoveryTimeStamp(h.started)}
	if h.retain { // else a UPF that knows this node deletes its sessions
		ies = append(ies, ie.NewPFCPSessionRetentionInformation(ie.NewCPPFCPEntityIPAddress(h.n4.self.Addr().AsSlice(), nil)))
	}
	setup, err := nodeRequest[*message.AssociationSetupResponse](ctx, h.n4,
		message.NewAssociationSetupRequest(h.n4.nextSequence(), ies...))
	if err != nil {
		return err
	}
	h.retain = true
	ctx, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	a := &association{node: payload(setup.NodeID), lose: lose}
	if a.started, err = h.heartbeat(ctx); err != nil {
		return err
	}
	h.n4.association.Store(a)
	h.log.Info("associated", "upf", h.n4.upf)
	h.setReady()
	h.tendSoon()

	for sleep(ctx, h.cfg.Timers.Heartbeat) {
		if started, err := h.heartbeat(ctx); err != nil {
			lose(err)
		} else if started != a.started {
			lose(errors.New("the UPF has restarted"))
		}
	}
	return context.Cause(ctx)
}

// heartbeat returns the UPF's recovery time stamp, or zero if it gives none.
func (h *host) heartbeat(ctx context.Context) (uint32, error) {
	m, err := nodeRequest[*message.HeartbeatResponse](ctx, h.n4,
		message.NewHeartbeatRequest(h.n4.nextSequence(), ie.NewRecoveryTimeStamp(h.started), nil))
	if err != nil || len(payload(m.RecoveryTimeStamp)) < 4 {
		return 0, err
	}
	return binary.BigEndian.Uint32(m.RecoveryTimeStamp.Payload), nil
}

// updateAssociation answers an Association Update Request (6.2.7.3.2). No feature of the UPF matters here.
func (h *host) updateAssociation(m *message.AssociationUpdateRequest, respond func(message.Message)) {
	const sarr = 0x01 // 8.2.77
	a, cause := h.associationOf(m.NodeID)
	respond(message.NewAssociationUpdateResponse(m.Sequence(), h.nodeID(), cause))
	if flags := payload(m.PFCPAssociationReleaseRequest); a != nil && len(flags) > 0 && flags[0]&sarr != 0 {
		a.lose(errReleaseAsked)
	}
}

// associationOf returns the association with a node, if there is one, and the cause for that node's request.
func (h *host) associationOf(node *ie.IE) (*association, *ie.IE) {
	if a := h.n4.association.Load(); a != nil && bytes.Equal(a.node, payload(node)) {
		return a, ie.NewCause(ie.CauseRequestAccepted)
	}
	return nil, ie.NewCause(ie.CauseNoEstablishedPFCPAssociation)
}

func (h *host) nodeID() *ie.IE { return ie.NewNodeID(h.n4.self.Addr().String(), "", "") }

func payload(i *ie.IE) []byte {
	if i == nil {
		return nil
	}
	return i.Payload
}

// refusal returns an error if a response should have a cause of acceptance, and has none (8.2.1).
func refusal(m message.Message) error {
	var cause []byte
	switch m := m.(type) {
	case *message.AssociationSetupResponse:
		cause = payload(m.Cause)
	case *message.SessionEstablishmentResponse:
		cause = payload(m.Cause)
	case *message.SessionModificationResponse:
		cause = payload(m.Cause)
	case *message.SessionDeletionResponse:
		cause = payload(m.Cause)
	default:
		return nil
	}
	switch {
	case len(cause) == 0:
		return fmt.Errorf("%s: no cause", m.MessageTypeName())
	case cause[0] == ie.CauseNoEstablishedPFCPAssociation:
		return errNoAssociation
	case cause[0] == ie.CauseSessionContextNotFound:
		return errNoSession
	case cause[0] == 0 || cause[0] >= ie.CauseRequestRejected:
		return fmt.Errorf("%s: cause %d", m.MessageTypeName(), cause[0])
	}
	return nil
}
