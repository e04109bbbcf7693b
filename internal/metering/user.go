package metering

import "time"

// LoginCookie is the cookie that carries a user's login.
const LoginCookie = "headend_login"

// User is a person who signs in to the panel.
type User struct {
	Name      string    `json:"name"`
	Role      Role      `json:"role"`
	CreatedAt time.Time `json:"created_at"`
	// PasswordHash is never shown.
	PasswordHash string `json:"-"`
}
