/**
 * Refuses a kernel whose symbol would collide with something that C programs already have. The checker has refused
 * keywords. Registers and mnemonics are no trouble to assemblers, and parameters' names appear only in comments.
 */
import { fail } from '../../dsl/diagnostics.js';
import type { Kernel } from '../../dsl/program.js';
import { localPrefix } from './platforms.js';

/** Whether the whole name matches any of the patterns, which white space parts. */
function matchesAny(name: string, patterns: string): boolean {
  // Compiling them all would take milliseconds, and most of them start with another letter.
  const possible = patterns.split(/\s+/).filter((pattern) => pattern[0] === name[0] || !/^\w[^?]/.test(pattern));
  return new RegExp(`^(?:${possible.join('|')})$`).test(name);
}

/** Each also comes with `f` and `l`. */
const mathFunctions = `c?a?(cos|sin|tan)h? a?(cos|sin|tan)pi atan2 sincos c?(exp|log|pow|sqrt) exp(2|10|m1) log(2|10|1p|b)
  carg cabs cimag conj cproj creal cbrt ceil copysign drem erfc? fabs fdim finite floor fma fmax fmin fmod frexp
  [lt]?gamma hypot ilogb ldexp l?l?rint l?l?round roundeven modf nan nearbyint nextafter nexttoward remainder remquo
  rsqrt scalb(l?n)? significand trunc [jy][01n]`;

const libraryFunctions = `abort l?l?abs l?l?div imax(abs|div) aligned_alloc alloca (c|m|re|v)alloc free
  (posix_)?memalign at(_quick_)?exit (quick_)?exit ato(f|i|l|ll) bsearch qsort (get|put|set|unset)env system
  s?rand(om)? [dejlmn]rand48 mblen mbstowcs mbtowc wcstombs wctomb
  mem(ccpy|chr|cmp|cpy|mem|move|pcpy|set) bcmp bcopy bzero ffsl?l? r?index swab st[pr]n?cpy
  str(n?casecmp|n?cat|r?chr|n?cmp|coll|c?spn|n?dup|error|ftime|n?len|lcat|lcpy|pbrk|sep|signal|str|xfrm)
  strto(d|f|k|ld|u?ll?|[iu]max) wcs(cat|chr|cmp|cpy|len|str)
  v?(as|d|f|s|sn)?w?(printf|scanf) f?(get|put)w?(c|s|char) clearerr f(close|dopen|eof|error|flush|ileno|open|read)
  f(reopen|seek|[gs]etpos|tell|write) getline perror p(open|close) remove rename rewind setv?buf tmp(file|nam) ungetc
  isw?(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit) tow?(ascii|lower|upper)
  (asc|c|diff|gm|local|mk|u)?time times clock(_gettime)? gettimeofday daylight timezone localeconv setlocale
  (sig)?(long|set)jmp raise signal sigaction kill fe(clear|raise|test)except fe[gs]et(env|round)
  accept access acct alarm basename bind s?brk chdir chmod chown close connect creat crypt daemon dirname
  dl(open|close|sym) dup2? environ exec[lv][ep]? fcntl flock v?fork [fl]?stat f?sync f?truncate getauxval getcwd getopt
  get[gpu]id ioctl (sym|un|read)?link listen lseek m(advise|lock|map|protect|unmap) mkdir mount nice open pause pipe
  poll prctl p?(read|write)v? recv rmdir p?select send shutdown (nano|u)?sleep socket syscall sysconf sysctl(byname)?
  syslog umask uname wait(pid)? (pthread|thrd|mtx|cnd)_\\w+ IsProcessorFeaturePresent`;

const macrosAndTypes = `linux unix i386 WIN(32|64|NT) ${localPrefix} defined std NULL EOF BUFSIZ FILE DIR I NAN INFINITY
  HUGE_VAL[FL]? TRUE FALSE MIN MAX min max near far small interface NDEBUG E(DOM|RANGE|ILSEQ|INVAL|NOMEM) errno
  std(in|out|err) assert static_assert complex imaginary noreturn offsetof unreachable va_(arg|copy|end|list|start)
  fpclassify signbit signgam is(finite|inf|nan|normal|unordered|(greater|less)(equal)?|lessgreater)
  (U?INT(_LEAST|_FAST)?(\\d+|PTR|MAX)?|U?L?LONG|U?SHRT|[SUW]?CHAR|WINT|S?SIZE|PTRDIFF|RAND|PATH)_(MIN|MAX|WIDTH|BIT|C)
  (FLT|L?DBL|EXIT|SEEK|HWCAP\\d?|AT)_[A-Z\\d_]+ M_(E|PI|PI_[24]|LN2|LN10|SQRT2)
  (u?int(_least|_fast)?(\\d+|ptr|max)|ssize|ptrdiff|wchar|wint|max_align|nullptr|char\\d+|b?float\\d*|double)_t
  (l?l?div|time|clock|off|pid|mode|key|id|fpos)_t u_?(char|short|int|long) jmp_buf`;

const lateKeywords = `and_eq bitand bitor compl concept const_cast consteval constinit co_(await|return|yield)
  contract_assert decltype dynamic_cast noexcept not_eq or_eq reinterpret_cast requires static_cast thread_local typeid
  typeof_unqual xor_eq`;

const clashes: readonly (readonly [patterns: string, reason: string])[] = [
  ['_.*', 'C reserves global names that start with an underscore'],
  ['[zZ][aA][tT][iI][lL][eE]_.*', 'the generated header uses names that start that way'],
  [lateKeywords, 'it is a keyword of C or C++'],
  [
    `${mathFunctions.replace(/\S+/g, '$&[fl]?')} ${libraryFunctions}`,
    'the C library has a function of that name, which the kernel would replace',
  ],
  [macrosAndTypes, 'compilers or system headers already define it'],
];

export function checkExportedName({ name, span }: Kernel): void {
  const reason = clashes.find(([patterns]) => matchesAny(name, patterns))?.[1];
  if (reason) {
    fail(span, `'${name}' cannot name a C function: ${reason}`, `try 'kernel_${name.replace(/^_+/, '')}'`);
  }
}
