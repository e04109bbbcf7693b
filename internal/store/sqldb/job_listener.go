package sqldb

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/riverqueue/river/riverdriver"
)

// strictDriver makes a queue fail to start if its connection is lost. River takes an error that ends in "conn closed"
// for a shutdown, and would leave the queue without workers. The listener therefore adds words after that.
type strictDriver struct{ riverdriver.Driver[*sql.Tx] }

func (d strictDriver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return strictListener{d.Driver.GetListener(params)}
}

type strictListener struct{ riverdriver.Listener }

func (l strictListener) Listen(ctx context.Context, topic string) error {
	if err := l.Listener.Listen(ctx, topic); err != nil {
		return fmt.Errorf("%w, while listening to %s", err, topic)
	}
	return nil
}
