package daemon

import "net/http"

func (d *Daemon) pageRoutes(*http.ServeMux) {}
