// What the generic caller shares with the few lines of glue that are generated for each kernel.
#include <stddef.h>
#include <stdint.h>

typedef union {
  int64_t integer;
  float f32;
  double f64;
  void *pointer;
} Slot;

// These come first among the slots.
enum { PACKED, WORKSPACE, FIRST_GIVEN };

// Calls `checked_target` with the same arguments, and records the state before and after.
void checked_call(void);
extern void (*checked_target)(void);
void check_convention(void);

#define CHECKED(function) (checked_target = (void (*)(void))function, (__typeof__(&function))checked_call)

// The markers between which instructions are counted and timed.
#define REGION(statement)                                                                                              \
  do {                                                                                                                 \
    __asm__ volatile("hint #0x70" ::: "memory");                                                                       \
    statement;                                                                                                         \
    __asm__ volatile("hint #0x71" ::: "memory");                                                                       \
  } while (0)

int glue_supported(void);
size_t glue_packed_size(const Slot *slots);
size_t glue_workspace_size(const Slot *slots);
void glue_pack(const Slot *slots);
void glue_call(const Slot *slots);
void glue_repeat(const Slot *slots, uint64_t count);
