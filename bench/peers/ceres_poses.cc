// Solves a g2o pose graph with Ceres (Debian's libceres-dev), with the residuals of samples/PoseGraph.
// usage: ceres_poses FILE THREADS RUNS
// Prints the final cost, the iterations, and the median seconds of the runs after a first one.
#include <ceres/ceres.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

namespace {

using Numbers = std::vector<double>;
using Poses = std::map<int, Numbers>;

// U with UᵀU equal to the information matrix, which the edge gives as its upper triangle.
template <int N>
Eigen::Matrix<double, N, N> WeightOf(const double* triangle) {
  Eigen::Matrix<double, N, N> information;
  for (int i = 0; i < N; i++)
    for (int j = i; j < N; j++) information(i, j) = information(j, i) = *triangle++;
  return information.llt().matrixU();
}

struct PlaneEdge {
  Eigen::Vector3d measured;
  Eigen::Matrix3d weight;

  template <class T>
  bool operator()(const T* from, const T* to, T* residuals) const {
    const T east = to[0] - from[0], north = to[1] - from[1];
    const T c = ceres::cos(from[2]), s = ceres::sin(from[2]);
    const T turn = to[2] - from[2] - measured[2];
    const Eigen::Matrix<T, 3, 1> error(c * east + s * north - measured[0], c * north - s * east - measured[1],
                                       turn - 2 * M_PI * ceres::floor(turn / (2 * M_PI) + 0.5));
    Eigen::Map<Eigen::Matrix<T, 3, 1>>{residuals} = weight * error;
    return true;
  }
};

struct SpaceEdge {
  Eigen::Vector3d shift;
  Eigen::Quaterniond turn;
  Eigen::Matrix<double, 6, 6> weight;

  template <class T>
  bool operator()(const T* from, const T* to, T* residuals) const {
    using Position = Eigen::Matrix<T, 3, 1>;
    const Eigen::Quaternion<T> back = Eigen::Quaternion<T>(from + 3).conjugate();
    const Eigen::Quaternion<T> left = turn.conjugate().cast<T>() * back * Eigen::Quaternion<T>(to + 3);
    Eigen::Matrix<T, 6, 1> error;
    error << back * (Position(to) - Position(from)) - shift.cast<T>(), T(left.w() < 0.0 ? -2 : 2) * left.vec();
    Eigen::Map<Eigen::Matrix<T, 6, 1>>{residuals} = weight * error;
    return true;
  }
};

void StartFromOdometry(const std::vector<Numbers>& edges, Poses& poses) {
  poses[0] = {0, 0, 0};
  for (const Numbers& e : edges) {
    if (e[1] != e[0] + 1) continue;
    const Numbers& from = poses.at(e[0]);
    const double c = std::cos(from[2]), s = std::sin(from[2]);
    poses[e[1]] = {from[0] + c * e[2] - s * e[3], from[1] + s * e[2] + c * e[3], from[2] + e[4]};
  }
}

ceres::Solver::Summary Solve(Poses poses, const std::vector<Numbers>& edges, int threads) {
  using Pose3 = ceres::ProductManifold<ceres::EuclideanManifold<3>, ceres::EigenQuaternionManifold>;
  const bool in_space = poses.begin()->second.size() == 7;
  ceres::Problem problem;
  for (auto& [id, pose] : poses) {
    if (in_space) Eigen::Map<Eigen::Quaterniond>(&pose[3]).normalize();
    problem.AddParameterBlock(pose.data(), pose.size(), in_space ? new Pose3 : nullptr);
  }
  problem.SetParameterBlockConstant(poses.begin()->second.data());
  for (const Numbers& e : edges) {
    ceres::CostFunction* cost;
    if (in_space)
      cost = new ceres::AutoDiffCostFunction<SpaceEdge, 6, 7, 7>(
          new SpaceEdge{Eigen::Vector3d(&e[2]), Eigen::Quaterniond(&e[5]), WeightOf<6>(&e[9])});
    else
      cost = new ceres::AutoDiffCostFunction<PlaneEdge, 3, 3, 3>(new PlaneEdge{Eigen::Vector3d(&e[2]), WeightOf<3>(&e[5])});
    problem.AddResidualBlock(cost, nullptr, poses.at(e[0]).data(), poses.at(e[1]).data());
  }

  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.num_threads = threads;
  options.max_num_iterations = 200;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return summary;
}

}  // namespace

int main(int argc, char** argv) {
  std::ifstream in(argc == 4 ? argv[1] : "");
  if (!in) return std::fprintf(stderr, "usage: ceres_poses FILE THREADS RUNS\n"), 2;
  Poses poses;
  std::vector<Numbers> edges;
  for (std::string line, tag; std::getline(in, line);) {
    std::istringstream words(line);
    if (!(words >> tag)) continue;
    Numbers numbers;
    for (double number; words >> number;) numbers.push_back(number);
    if (tag.rfind("VERTEX", 0) == 0) poses[numbers[0]] = Numbers(numbers.begin() + 1, numbers.end());
    if (tag.rfind("EDGE", 0) == 0) edges.push_back(numbers);
  }
  if (poses.empty()) StartFromOdometry(edges, poses);

  const int threads = std::atoi(argv[2]);
  const ceres::Solver::Summary first = Solve(poses, edges, threads);
  Numbers seconds(std::atoi(argv[3]));
  for (double& run : seconds) run = Solve(poses, edges, threads).total_time_in_seconds;
  std::sort(seconds.begin(), seconds.end());
  std::printf("%.12g %zu %.6f\n", first.final_cost, first.iterations.size() - 1, seconds[seconds.size() / 2]);
  return first.IsSolutionUsable() ? 0 : 1;
}
