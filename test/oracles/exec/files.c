/* Files, directories, pipes and mappings, in the empty directory that is the argument. Standard input is a file. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define SHOW(expression)                                                      \
  do {                                                                        \
    long result = (long)(expression);                                         \
    printf("%s = %ld %s\n", #expression, result, result < 0 ? strerror(errno) : ""); \
  } while (0)

static char buffer[1 << 20];

static void files(void) {
  FILE *file = fopen("a.txt", "w+");
  for (int i = 0; i < 2000; i++) fprintf(file, "line %d\n", i);
  SHOW(ftell(file));
  fseek(file, -10, SEEK_END);
  fputs(fgets(buffer, 99, file), stdout);
  fclose(file);
  file = fopen("a.txt", "a");
  fputs("more", file);
  SHOW(ftell(file));
  fclose(file);
  file = tmpfile();
  fputs("temporary\n", file);
  rewind(file);
  fputs(fgets(buffer, 99, file), stdout);
  fclose(file);

  struct stat status;
  int fd = open("a.txt", O_RDWR), twin = dup(fd);
  SHOW(read(fd, buffer, 5));
  SHOW(lseek(twin, 0, SEEK_CUR));
  SHOW(pwrite(fd, "XY", 2, 6));
  SHOW(readv(twin, (struct iovec[]){{buffer, 2}, {buffer + 3, 4}}, 2));
  printf("%.7s\n", buffer);
  SHOW(lseek(fd, -99, SEEK_SET));
  SHOW(read(fd, buffer, sizeof buffer));
  SHOW(ftruncate(fd, 9000));
  SHOW((fstat(fd, &status), status.st_size));
  SHOW(open("a.txt", O_CREAT | O_EXCL, 0600));
  SHOW(open("missing", O_RDONLY));
  SHOW(open("a.txt", O_DIRECTORY));
  SHOW(mkdir("d", 0700));
  SHOW(rename("a.txt", "d/b.txt"));
  SHOW(symlink("b.txt", "d/link"));
  SHOW(readlink("d/link", buffer, 99));
  SHOW((lstat("d/link", &status), S_ISLNK(status.st_mode)));
  SHOW(rmdir("d"));
  struct dirent **entries;
  for (int n = scandir("d", &entries, 0, alphasort); n-- > 0;) printf("%s %d\n", entries[n]->d_name, entries[n]->d_type);
  SHOW(unlink("d/link"));
  SHOW(access("d/link", F_OK));

  char *shared = mmap(0, 9000, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  char *private = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE, fd, 4096);
  private[0] = '?';
  shared[4097] = shared[8200] = '!';
  SHOW(munmap(shared + 4096, 4096));
  shared[8201] = '#';
  SHOW(msync(shared + 8192, 808, MS_SYNC));
  SHOW(pread(fd, buffer, 9000, 0));
  printf("%.3s %.3s %.3s\n", private, buffer + 4096, buffer + 8200);
}

static void streams(void) {
  SHOW(getchar());
  SHOW(fseek(stdin, -3, SEEK_END));
  SHOW(ftell(stdin));
  SHOW(getchar());
  SHOW(isatty(1));
  int ends[2];
  SHOW(pipe2(ends, O_NONBLOCK));
  SHOW(read(ends[0], buffer, 1));
  SHOW(write(ends[1], buffer, sizeof buffer));
  SHOW(write(ends[1], buffer, 1));
  SHOW(poll(&(struct pollfd){ends[0], POLLIN}, 1, 0));
  SHOW(lseek(ends[0], 0, SEEK_SET));
  SHOW(read(ends[0], buffer, sizeof buffer));
  signal(SIGPIPE, SIG_IGN);
  close(ends[0]);
  SHOW(write(ends[1], buffer, 1));
}

static void mappings(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS;
  char *pages = mmap(0, 4 * 4096, PROT_NONE, flags, -1, 0);
  SHOW(mprotect(pages, 2 * 4096, PROT_READ | PROT_WRITE));
  SHOW(mprotect(pages + 1, 4096, PROT_READ));
  SHOW(mmap(pages, 4096, PROT_READ, flags | MAP_FIXED_NOREPLACE, -1, 0));
  SHOW(mmap(0, 0, PROT_READ, flags, -1, 0));
  SHOW(write(1, pages + 2 * 4096, 1));
  pages[0] = pages[4096] = 5;
  SHOW(madvise(pages, 4096, MADV_DONTNEED));
  SHOW(pages[0] + pages[4096]);
  unsigned *code = mmap(pages + 2 * 4096, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, flags | MAP_FIXED, -1, 0);
  for (int value = 1; value < 3; value++) {
    code[0] = 0xd2800000 | value << 5; /* mov x0, #value */
    code[1] = 0xd65f03c0;              /* ret */
    __builtin___clear_cache((char *)code, (char *)(code + 2));
    SHOW(((long (*)(void))code)());
  }
  SHOW(munmap(pages + 4096, 4096));
  SHOW(mprotect(pages, 3 * 4096, PROT_READ));
}

int main(int argc, char **argv) {
  SHOW(chdir(argv[1]));
  files();
  streams();
  mappings();
}
