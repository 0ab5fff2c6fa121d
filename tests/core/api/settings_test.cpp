#include "core/api/settings.h"

#include <gmock/gmock.h>

#include <cmath>
#include <set>

namespace isofront {
namespace {

Settings settled(std::initializer_list<std::pair<std::string_view, OptionValue>> options) {
  GivenOptions given;
  for (const auto& [name, value] : options) {
    given.add(option_called(name), value, option_called(name).flag);
  }
  return given.settle();
}

OptionValue choice_of(auto enumerator) { return static_cast<ChoiceIndex>(enumerator); }

TEST(OptionTable, NamesAreUniqueAndDefaultsInRange) {
  std::set<std::string_view> names;
  for (const Option& option : option_table()) {
    EXPECT_TRUE(names.insert(option.name).second) << option.name;
    EXPECT_TRUE(option.flag.empty() || names.insert(option.flag).second) << option.flag;
    EXPECT_NO_THROW(GivenOptions().add(option, option.default_value(), option.name));
  }
}

TEST(GivenOptions, OverrideThePresetInAnyOrder) {
  const OptionValue paper = choice_of(Preset::kPaper);
  EXPECT_EQ(settled({{"preset", paper}}).solve.admm_iterations, 10);
  EXPECT_EQ(settled({{"admm_iterations", 3U}, {"preset", paper}}).solve.admm_iterations, 3);
}

TEST(GivenOptions, AHeatOptionAtItsDefaultChoosesTheHeat) {
  EXPECT_EQ(settled({{"max_distance", 2.0}}).solve.method, Method::kAuto);
  EXPECT_EQ(settled({{"smoothing", 1.0}}).solve.method, Method::kHeat);
  EXPECT_EQ(settled({{"preset", choice_of(Preset::kDefault)}}).solve.method, Method::kHeat);
  EXPECT_EQ(settled({{"tolerance", 0.01}}).solve.method, Method::kWavefront);
}

TEST(GivenOptions, ContradictionsNameBothOptions) {
  const auto names = [](const char* one, const char* other) {
    return testing::ThrowsMessage<UsageError>(
        testing::AllOf(testing::HasSubstr(one), testing::HasSubstr(other)));
  };
  const auto settling = [](std::string_view a, const OptionValue& x, std::string_view b,
                           const OptionValue& y) { return [=] {
                                                     settled({{a, x}, {b, y}});
                                                   }; };
  EXPECT_THAT(settling("smoothing", 1.0, "exact", true), names("--smoothing", "--exact"));
  EXPECT_THAT(settling("tolerance", 0.01, "exact", true), names("--tolerance", "--exact"));
  EXPECT_THAT(settling("method", choice_of(Method::kHeat), "tolerance", 0.01),
              names("--method heat", "--tolerance"));
  EXPECT_THAT(settling("method", choice_of(Method::kWavefront), "penalty", 100.0),
              names("--method wavefront", "--penalty"));
}

TEST(RequestedMethod, FollowsTheOptionsThatDifferFromTheirDefaults) {
  EXPECT_EQ(requested_method({}), Method::kAuto);
  EXPECT_EQ(requested_method({.labels = true, .method = Method::kWavefront}), Method::kWavefront);
  EXPECT_EQ(requested_method({.smoothing = 2}), Method::kHeat);
  EXPECT_EQ(requested_method(SolveOptions::paper()), Method::kHeat);
  EXPECT_EQ(requested_method({.exact = true}), Method::kWavefront);
  EXPECT_THROW(requested_method({.smoothing = 2, .tolerance = 0.01}), UsageError);
}

TEST(CheckOptions, RefusesValuesOutsideTheTable) {
  EXPECT_THROW(check_options(SolveOptions{.tolerance = 0.2}), UsageError);
  EXPECT_THROW(check_options(SolveOptions{.tolerance = 0}), UsageError);
  EXPECT_THROW(check_options(SolveOptions{.method = static_cast<Method>(3)}), UsageError);
  EXPECT_THROW(check_options(RenderOptions{.width = 8}), UsageError);
}

TEST(Weld, RefusesAToleranceThatIsNoDistance) {
  for (const double tolerance : {-1.0, std::nan(""), HUGE_VAL}) {
    EXPECT_THAT([=] { inspect_mesh("unread.obj", tolerance); },
                testing::ThrowsMessage<UsageError>(testing::HasSubstr("weld")));
  }
}

}  // namespace
}  // namespace isofront
