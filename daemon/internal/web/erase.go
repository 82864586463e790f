package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/chestore/chestore/ndn"
)

// maxForm is ample for a name that fits in a packet, with every byte escaped twice.
const maxForm = 64 << 10

// withToken lets through only the bearer of the token. Its file is read for
// each request, so replacing the file revokes the old token at once.
func (s *Site) withToken(serve http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		token, err := s.node.Token()
		scheme, offered, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		switch {
		case err != nil:
			s.node.Log.Error("refused a change over HTTP", "key", "http-token-file", "reason", err)
			http.Error(w, "the daemon cannot use its http-token-file; its log says why", http.StatusInternalServerError)
		case token == "":
			http.Error(w, "changes over HTTP are off: set http-token-file", http.StatusForbidden)
		case !strings.EqualFold(scheme, "Bearer") || !sameSecret(strings.TrimSpace(offered), token):
			w.Header().Set("WWW-Authenticate", `Bearer realm="chestore"`)
			http.Error(w, "send the token of http-token-file as Authorization: Bearer TOKEN", http.StatusUnauthorized)
		default:
			serve(w, r)
		}
	}
}

// sameSecret compares digests, so that the time taken does not even tell the length.
func sameSecret(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}

func (s *Site) serveErase(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxForm)
	if err := r.ParseForm(); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	// An unset variable in a script must not erase everything.
	given := r.Form["prefix"]
	if len(given) != 1 || !strings.HasPrefix(strings.TrimPrefix(given[0], "ndn:"), "/") {
		http.Error(w, "give one prefix, as in ?prefix=/example; / erases everything", http.StatusBadRequest)
		return
	}
	prefix, err := ndn.ParseName(given[0])
	if err != nil {
		http.Error(w, "prefix: "+err.Error(), http.StatusBadRequest)
		return
	}
	erased, err := s.node.Erase(prefix)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	writeJSON(w, struct {
		Prefix ndn.Name `json:"prefix"`
		Erased int      `json:"erased_from_memory"`
	}{prefix, erased})
}
