package view

import (
	"embed"
	"html/template"
	"net/http"
	"sync"
)

//go:embed assets
var assets embed.FS

// Route serves the report at the root, with the files that the page needs.
func Route(mux *http.ServeMux, report func() *Report) {
	// Most daemons never show the page, so it is parsed on first use.
	page := sync.OnceValue(func() *template.Template {
		return template.Must(template.New("page.html").Funcs(template.FuncMap{"draw": (*Chart).draw}).ParseFS(assets, "assets/page.html"))
	})
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'")
		w.Header().Set("Cache-Control", "no-store")
		_ = page().Execute(w, report()) // it fails only if the client has gone
	})
	for _, file := range []string{"page.css", "page.js"} {
		mux.HandleFunc("GET /"+file, func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, assets, "assets/"+file) })
	}
}
