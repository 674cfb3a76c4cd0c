// Which mounts keep record locks from other hosts, by nfs(5) and Lustre's manual, in a made-up mountinfo.

#include <lsweeps/output/directory_lock.h>

#include <sys/sysmacros.h>

#include <fstream>
#include <sstream>

int main()
{
  const std::string mounts =
      "20 1 254:0 / / rw - ext4 /dev/vda rw\n"
      "21 20 0:41 / /a rw shared:7 - nfs4 server:/ rw,vers=4.2,local_lock=none\n"
      "22 20 0:42 / /b rw - nfs server:/b rw,vers=3,nolock,local_lock=all\n"
      "23 20 0:43 / /c rw shared:8 master:2 - nfs server:/c rw,local_lock=posix,addr=10.0.0.1\n"
      "24 20 0:44 / /d rw - nfs server:/d rw,local_lock=flock\n"
      "25 20 0:45 / /e\\040f rw - nfs server:/e rw,local_lock=all\n"
      "26 20 0:46 / /g rw - lustre 10.0.0.1@tcp:/g rw,localflock\n"
      "27 20 0:47 / /h,nolock rw - lustre 10.0.0.1@tcp:/nolock rw,flock\n"
      "\n"
      "28 20 0:480 / /i rw - nfs server:/i rw,nolock\n";
  std::ofstream output("output");
  for (unsigned int number = 41; number <= 48; ++number)
  {
    std::istringstream lines(mounts);
    output << number << ": " << lsweeps::option_that_hides_locks(lines, makedev(0, number)).value_or("none")
           << '\n';
  }
}
