package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

var errNoAssociation = errors.New("the UPF has no association with this instance")

// associate keeps up the PFCP association until ctx ends (TS 29.244 6.2.6).
func (h *host) associate(ctx context.Context) {
	for pause := time.Duration(0); sleep(ctx, pause); pause = h.cfg.Timers.Heartbeat {
		upfStarted, err := h.setUpAssociation(ctx)
		if err == nil {
			h.log.Info("associated", "upf", h.n4.upf)
			err = h.keepAssociation(ctx, upfStarted)
		}
		if ctx.Err() == nil {
			h.log.Warn("no association", "upf", h.n4.upf, "error", err)
		}
	}
}

// setUpAssociation returns the UPF's recovery time stamp.
func (h *host) setUpAssociation(ctx context.Context) (uint32, error) {
	ies := []*ie.IE{h.nodeID(), ie.NewRecoveryTimeStamp(h.started)}
	if h.retain { // else a UPF that knows this node deletes its sessions
		ies = append(ies, ie.NewPFCPSessionRetentionInformation(ie.NewCPPFCPEntityIPAddress(h.n4.self.Addr().AsSlice(), nil)))
	}
	m, err := request[*message.AssociationSetupResponse](ctx, h.n4,
		message.NewAssociationSetupRequest(h.n4.nextSequence(), ies...))
	if err != nil {
		return 0, err
	}
	if err := refusal(m, m.Cause); err != nil {
		return 0, err
	}
	h.retain = true
	return timeStamp(m.RecoveryTimeStamp), nil
}

// keepAssociation sends a heartbeat and tends the sessions, in turn, until the UPF fails or restarts
// (TS 29.244 6.2.2). The heartbeat comes first: Open5GS learns of this node's restart only from one, and
// then deletes all its sessions, the new ones too.
func (h *host) keepAssociation(ctx context.Context, upfStarted uint32) error {
	for fresh := true; ; fresh = false {
		m, err := request[*message.HeartbeatResponse](ctx, h.n4,
			message.NewHeartbeatRequest(h.n4.nextSequence(), ie.NewRecoveryTimeStamp(h.started), nil))
		if err != nil {
			return err
		}
		if timeStamp(m.RecoveryTimeStamp) != upfStarted {
			return errors.New("the UPF has restarted")
		}
		for _, p := range h.cfg.provisioned {
			switch err := h.tend(ctx, p, upfStarted, fresh); {
			case errors.Is(err, errSilent), errors.Is(err, errNoAssociation):
				return err
			case err != nil && !errors.Is(err, errStale):
				h.warn("not established", p, err)
			}
		}
		sleep(ctx, h.cfg.Timers.Heartbeat)
	}
}

// recoveryTime returns when the state in the store began, and whether that was before this instance.
// With Redis a restart loses no session, so the UPF must not see one.
func recoveryTime(ctx context.Context, s store) (started time.Time, earlier bool, _ error) {
	const key = "started"
	first, err := s.Swap(ctx, key, nil, time.Now().AppendFormat(nil, time.RFC3339), time.Time{})
	if err != nil {
		return started, false, err
	}
	value, err := s.Load(ctx, key)
	if err == nil {
		err = started.UnmarshalText(value)
	}
	return started, !first, err
}

func (h *host) nodeID() *ie.IE { return ie.NewNodeID(h.n4.self.Addr().String(), "", "") }

// timeStamp returns the value of a Recovery Time Stamp, or zero.
func timeStamp(i *ie.IE) uint32 {
	if i == nil || len(i.Payload) < 4 {
		return 0
	}
	return binary.BigEndian.Uint32(i.Payload)
}

// refusal returns an error unless a response has a cause of acceptance (TS 29.244 8.2.1).
func refusal(m message.Message, cause *ie.IE) error {
	switch {
	case cause == nil || len(cause.Payload) == 0:
		return fmt.Errorf("%s: no cause", m.MessageTypeName())
	case cause.Payload[0] == ie.CauseNoEstablishedPFCPAssociation:
		return errNoAssociation
	case cause.Payload[0] == ie.CauseSessionContextNotFound:
		return errNoSession
	case cause.Payload[0] == 0 || cause.Payload[0] >= ie.CauseRequestRejected:
		return fmt.Errorf("%s: cause %d", m.MessageTypeName(), cause.Payload[0])
	}
	return nil
}
