package main

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/pdusm/pdusm/session"
)

// config is the YAML file.
type config struct {
	SMF struct {
		ID           session.NFID   `yaml:"id,required"`
		HTTP         netip.AddrPort `yaml:"http"`
		PFCP         netip.AddrPort `yaml:"pfcp"`
		CallbackRoot apiRoot        `yaml:"callback-root"`
		Redis        string         `yaml:"redis"`
		Multipart    multipartForm  `yaml:"multipart-replies"`
	} `yaml:"smf,required"`
	UPF struct {
		Address             netip.AddrPort `yaml:"address,required"`
		KeepsBuffer         bool           `yaml:"keeps-buffer"`
		OneOctetApplyAction bool           `yaml:"one-octet-apply-action"`
		IndirectForwarding  bool           `yaml:"indirect-forwarding"`
	} `yaml:"upf,required"`
	AMFs []struct {
		ID   session.NFID `yaml:"id,required"`
		Root apiRoot      `yaml:"api-root,required"`
	} `yaml:"amfs,required"`
	Timers struct {
		Heartbeat  time.Duration `yaml:"heartbeat"`
		Answer     time.Duration `yaml:"answer"`
		Paging     time.Duration `yaml:"paging"`
		Backoff    time.Duration `yaml:"backoff"`
		Ping       time.Duration `yaml:"ping"`
		Forwarding time.Duration `yaml:"forwarding"`
	} `yaml:"timers"`
	N3Profiles  []n3Profile    `yaml:"n3-tunnel-profiles"`
	DNNProfiles []dnnProfile   `yaml:"dnn-profiles,required"`
	Sessions    []sessionEntry `yaml:"sessions,required"`

	source
	amfs        map[session.NFID]apiRoot
	provisioned []*provisioned
}

type n3Profile struct {
	Name   string `yaml:"name,required"`
	Buffer string `yaml:"buffer"`
	Notify bool   `yaml:"notify"`
}

type dnnProfile struct {
	DNN      session.DNN      `yaml:"dnn,required"`
	Slices   []session.SNSSAI `yaml:"slices"`
	N3Tunnel string           `yaml:"n3-tunnel"`
	AlwaysOn bool             `yaml:"always-on"`
	FiveQI   session.FiveQI   `yaml:"5qi"`
	ARP      uint8            `yaml:"arp"`
	Uplink   session.BitRate  `yaml:"uplink"`
	Downlink session.BitRate  `yaml:"downlink"`
}

type sessionEntry struct {
	SUPI              string         `yaml:"supi,required"`
	ID                session.ID     `yaml:"id,required"`
	DNN               session.DNN    `yaml:"dnn,required"`
	Slice             session.SNSSAI `yaml:"slice,required"`
	Address           netip.Addr     `yaml:"address,required"`
	Access            session.Access `yaml:"access"`
	AMF               session.NFID   `yaml:"amf"`
	TAI               session.TAI    `yaml:"tai"`
	AlwaysOnRequested bool           `yaml:"always-on-requested"`
	Subscription      string         `yaml:"subscription"`
}

// apiRoot is the start of a peer's URIs, without a slash at its end (TS 29.501 4.4.1).
type apiRoot string

func (r *apiRoot) UnmarshalText(text []byte) error {
	u, err := url.Parse(string(text))
	if err != nil || u.Scheme != "http" || u.Hostname() == "" || u.User != nil || strings.ContainsAny(string(text), "?#") {
		return fmt.Errorf("got %q, want http://host:port (there is no TLS)", text)
	}
	*r = apiRoot(strings.TrimRight(u.String(), "/"))
	return nil
}

// multipartForm says when an answer to Update SM Context is multipart although it has JSON alone.
type multipartForm string

const (
	ifAccepted multipartForm = "if-accepted"
	always     multipartForm = "always"
	never      multipartForm = "never"
)

func (f *multipartForm) UnmarshalText(text []byte) error {
	if *f = multipartForm(strings.ToLower(string(text))); *f != ifAccepted && *f != always && *f != never {
		return fmt.Errorf("got %q, want %s, %s or %s", text, ifAccepted, always, never)
	}
	return nil
}

// parseConfig reads a file and admits its sessions. An error names the line and the setting.
func parseConfig(name string, data []byte) (*config, error) {
	c := &config{source: source{name: name}, amfs: map[session.NFID]apiRoot{}}
	loopback := netip.AddrFrom4([4]byte{127, 0, 0, 1})
	c.SMF.HTTP, c.SMF.PFCP = netip.AddrPortFrom(loopback, 7777), netip.AddrPortFrom(loopback, 8805)
	c.SMF.Multipart, c.Timers.Heartbeat, c.Timers.Answer, c.Timers.Ping = ifAccepted, 5*time.Second, 10*time.Second, time.Minute
	c.UPF.IndirectForwarding, c.Timers.Forwarding = true, 2*time.Second
	if err := c.decode(data, c); err != nil {
		return nil, err
	}
	if err := c.checkPeers(); err != nil {
		return nil, err
	}
	return c, c.provision()
}

func (c *config) checkPeers() error {
	_, _, badRedis := net.SplitHostPort(c.SMF.Redis)
	switch own, upf := c.SMF.PFCP.Addr(), c.UPF.Address; {
	case !own.Is4() || own.IsUnspecified():
		return c.errorf("smf.pfcp", "got %v, want the IPv4 address at which the UPF reaches this instance", own)
	case !upf.Addr().Is4() || upf.Addr().IsUnspecified() || upf.Port() == 0 || upf == c.SMF.PFCP:
		return c.errorf("upf.address", "got %v, want the IPv4 address and the port of the UPF", upf)
	case c.SMF.HTTP.Addr().IsUnspecified() && c.SMF.CallbackRoot == "":
		return c.errorf("smf.http", "an AMF cannot call %v back: set callback-root too", c.SMF.HTTP)
	case c.SMF.Redis != "" && (badRedis != nil || strings.Contains(c.SMF.Redis, "/")):
		return c.errorf("smf.redis", "got %q, want host:port", c.SMF.Redis)
	case c.Timers.Ping < time.Minute:
		return c.errorf("timers.ping", "got %v, want 1m or more (TS 29.500 5.2.6)", c.Timers.Ping)
	}
	for i, amf := range c.AMFs {
		if c.amfs[amf.ID] != "" {
			return c.errorf(fmt.Sprintf("amfs[%d].id", i), "%v is listed twice", amf.ID)
		}
		c.amfs[amf.ID] = amf.Root
	}
	return nil
}
