package main

/*
#define _GNU_SOURCE
#include <malloc.h>
#include <pthread.h>

// Left to itself, glibc gives each thread 8 MiB of stack and a heap of its own. Go runs SQLite
// on any thread, so each of those heaps would grow to hold SQLite's cache. This must run before
// Go starts its threads.
__attribute__((constructor)) static void spare_memory(void) {
#ifdef __GLIBC__
	pthread_attr_t threads;
	mallopt(M_ARENA_MAX, 1);
	if (pthread_getattr_default_np(&threads) == 0) {
		pthread_attr_setstacksize(&threads, 2 << 20);
		pthread_setattr_default_np(&threads);
		pthread_attr_destroy(&threads);
	}
#endif
}
*/
import "C"
