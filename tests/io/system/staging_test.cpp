#include "io/system/staging.h"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "isofront/error.h"
#include "tests/support/files.h"

namespace isofront::io {
namespace {

using test::read_file;
using test::TemporaryDirectory;
using test::write_file;
using testing::ElementsAre;

std::vector<StagedFile> stage_new_files(const TemporaryDirectory& directory) {
  std::vector<StagedFile> files;
  for (const char* name : {"a", "b", "c"}) {
    files.emplace_back(directory / name).file().write_at(0, std::as_bytes(std::span("new", 3)));
  }
  return files;
}

TEST(Staging, RemovesLeftoversButNotTheWorkOfOthers) {
  const TemporaryDirectory directory;
  write_file(directory / ".isofront-partial-01", "from a killed process");
  write_file(directory / ".isofront-partial-02.lock", "");
  for (const char* name : {".isofront-partial-02", ".isofront-partial-03"}) {
    create_directory(directory / name);
    write_file(directory / name / "mesh.blocks", "likewise");
  }
  {
    StagedFile file(directory / "file");
    StagedDirectory folder(directory / "folder");
    (void)folder.create("inside");
    { const StagedFile abandoned(directory / "abandoned"); }
    file.commit();
    folder.commit();
  }
  EXPECT_THAT(directory.entries(), ElementsAre("file", "folder"));
  EXPECT_TRUE(exists(directory / "folder/inside"));
}

TEST(Staging, LocksARegularFileThatIsOpenForWriting) {
  const TemporaryDirectory directory;
  const Claim claim = Claim::directory_in(directory.path(), "a test", 0700);
  EXPECT_TRUE(claim.file().is_regular());
  EXPECT_EQ(fcntl(claim.file().descriptor(), F_GETFL) & O_ACCMODE, O_RDWR);
  const File other = File::open(claim.path().string() + ".lock");
  EXPECT_NE(flock(other.descriptor(), LOCK_EX | LOCK_NB), 0);
}

TEST(Staging, KeepsWorkWhoseLockCannotBeSeenFromHere) {
  const TemporaryDirectory directory;
  const std::string name = ".isofront-partial-01@another-machine";
  create_directory(directory / name);
  write_file(directory / (name + ".lock"), "");
  write_file(directory / ".isofront-partial-02@unlocked", "");
  const auto before = directory.entries();
  { const StagedFile other(directory / "other"); }
  EXPECT_EQ(directory.entries(), before);
}

TEST(Staging, TrustsANetworkLockOnlyIfTheServerKeepsIt) {
  const auto scope = [](const char* type, const char* options) {
    return lock_scope({"/", "/project", type, options}, "this");
  };
  EXPECT_EQ(scope("nfs4", "rw,vers=4.2,local_lock=none,addr=x"), "server");
  EXPECT_EQ(scope("lustre", "rw,flock"), "server");
  EXPECT_EQ(scope("nfs", "rw,nolock,local_lock=all"), "this");
  EXPECT_EQ(scope("lustre", "rw,localflock"), "this");
  EXPECT_EQ(scope("fuse.sshfs", "rw"), "this");
}

TEST(Staging, FilesAreCommittedAllOrNoneWhateverFails) {
  const TemporaryDirectory directory;
  write_file(directory / "a", "old a");
  write_file(directory / "c", "old c");
  uint64_t failures = 0;
  for (;; ++failures) {
    std::vector<StagedFile> files = stage_new_files(directory);
    inject_fault(failures + 1, EIO);
    try {
      commit_together(std::move(files));
      break;
    } catch (const FileError&) {
      ASSERT_THAT(directory.entries(), ElementsAre("a", "c"));
      EXPECT_EQ(read_file(directory / "a") + read_file(directory / "c"), "old aold c");
    }
  }
  inject_fault(0, 0);
  EXPECT_GE(failures, 6);  // A sync and a rename each.
  EXPECT_THAT(directory.entries(), ElementsAre("a", "b", "c"));
  for (const char* name : {"a", "b", "c"}) EXPECT_EQ(read_file(directory / name), "new");
}

TEST(Staging, ADirectoryIsNotCommittedUnlessEachOfItsFilesIsSynced) {
  const TemporaryDirectory directory;
  for (const auto& [operation, name] : {std::pair(1, "folder/a"), std::pair(2, "folder/b")}) {
    StagedDirectory staged(directory / "folder");
    for (const char* file : {"a", "b"}) (void)staged.create(file);
    inject_fault(operation, EIO);
    EXPECT_THAT([&] { staged.commit(); }, testing::ThrowsMessage<Error>(testing::HasSubstr(name)));
    EXPECT_FALSE(std::filesystem::exists(directory / "folder"));
  }
}

// Release 0.1.0 takes whatever it can lock for a leftover, and may run in the same place.
TEST(Staging, AnEarlierReleaseCanLockNoPartOfLiveWork) {
  const TemporaryDirectory directory;
  const StagedDirectory folder(directory / "folder");
  ASSERT_EQ(directory.entries().size(), 2);
  for (const std::string& name : directory.entries()) {
    EXPECT_NE(flock(File::open(directory / name).descriptor(), LOCK_EX | LOCK_NB), 0) << name;
  }
}

TEST(Staging, ADirectoryInTheWayOfOneFileKeepsAllTheOldOnes) {
  const TemporaryDirectory directory;
  write_file(directory / "a", "old");
  std::vector<StagedFile> files = stage_new_files(directory);
  create_directory(directory / "c");
  EXPECT_THROW(commit_together(std::move(files)), FileError);
  EXPECT_THAT(directory.entries(), ElementsAre("a", "c"));
  EXPECT_EQ(read_file(directory / "a"), "old");
}

}  // namespace
}  // namespace isofront::io
