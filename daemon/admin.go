package daemon

import (
	"net/http"

	"github.com/chestore/chestore/daemon/internal/manage"
)

func (d *Daemon) newManager() *manage.Server { return manage.New(d.forwarder, d.faces, d.log) }

func (d *Daemon) adminRoutes(*http.ServeMux) {}
