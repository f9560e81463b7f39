# /etc/kinemesh/server.yaml. "kinemesh serve --help" lists the settings.
host: 127.0.0.1 # Or the address at which the proxies reach this machine.
port: 8080
log-format: json
# characters: [/srv/kinemesh/walker.kmc] # Without any, the demo.
# origins: [https://example.com]
