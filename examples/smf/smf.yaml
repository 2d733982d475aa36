# Every address here is on loopback. README.md lists all settings.
smf:
  id: 5f0c7a52-3d1e-4b6a-9c48-000000000001
  http: 127.0.0.1:7777
  pfcp: 127.0.0.1:8805
  # redis: 127.0.0.1:6379

upf:
  address: 127.0.0.7:8805

amfs:
  - id: a3e91b04-6c27-4f85-8d10-000000000001
    api-root: http://127.0.0.5:7777

n3-tunnel-profiles:
  - name: wake
    buffer: upf
    notify: true
  - name: hold
    buffer: upf

dnn-profiles:
  - dnn: internet
    n3-tunnel: wake
    5qi: 9
    arp: 8
    uplink: 100 Mbps
    downlink: 1 Gbps
  - dnn: ims
    n3-tunnel: wake
    always-on: true
    5qi: 5
    arp: 2
    uplink: 2 Mbps
    downlink: 2 Mbps
  - dnn: meters
    n3-tunnel: hold

sessions:
  - supi: imsi-001010000000001
    id: 1
    dnn: internet
    slice: 1
    address: 10.45.0.2
    tai: 001-01-000001
  - supi: imsi-001010000000001
    id: 2
    dnn: ims
    slice: 1
    address: 10.45.0.3
    tai: 001-01-000001
    always-on-requested: true
  - supi: imsi-001010000000002
    id: 1
    dnn: meters
    slice: 1-00000a
    address: 10.45.0.4
    always-on-requested: true
