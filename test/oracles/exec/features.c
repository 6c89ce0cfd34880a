/* What Linux says of SVE and SME. Only the features that both emulators have are shown. */
#include <stdio.h>
#include <sys/auxv.h>
#include <sys/prctl.h>

#define READ(name) ({ unsigned long value; asm volatile("mrs %0, " name : "=r"(value)); value; })

int main(void) {
  int has_sve = getauxval(AT_HWCAP) >> 22 & 1;
  printf("hwcap %lx %lx\n", getauxval(AT_HWCAP) & 0x0cd1ff83, getauxval(AT_HWCAP2) & (has_sve ? 0x1a07f807303 : 0x1a07f806101));
  printf("page %lu\n", getauxval(AT_PAGESZ));
  printf("pfr %lx %lx\n", READ("id_aa64pfr0_el1") & 0xf00ff00ff, READ("id_aa64pfr1_el1") & 0xf000000);
  printf("smfr0 %lx\n", READ("s3_0_c0_c4_5") & 0x80f1f0ff00000000);
  printf("isar %lx %lx\n", READ("id_aa64isar0_el1") & 0xff000f00f0000, READ("id_aa64isar1_el1") & 0xf0f00f000ff00f);
  printf("lengths %d %d\n", prctl(PR_SME_GET_VL), prctl(PR_SVE_GET_VL));
  int requests[] = {16, 32, 64, 128, 256, 512, 24};
  for (int i = 0; i < 7; i++) {
    long svl, vl = 0;
    int sme = prctl(PR_SME_SET_VL, requests[i]), sve = prctl(PR_SVE_SET_VL, requests[i]);
    asm volatile("rdsvl %0, #1" : "=r"(svl));
    if (has_sve) asm volatile("rdvl %0, #1" : "=r"(vl));
    printf("%d: %d %d %ld %ld\n", requests[i], sme, sve, svl, vl);
  }
}
