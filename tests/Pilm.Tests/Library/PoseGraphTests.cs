using Xunit.Abstractions;

namespace Pilm.Tests.Library;

/// <summary>
/// The benchmarks of robot mapping that Rosen's SE-Sync collects, against what Ceres 2.1 reaches on them.
/// </summary>
public class PoseGraphTests(ITestOutputHelper output)
{
    public static TheoryData<string, double, int, Rotations> Graphs { get; } =
        new()
        {
            { "intel", 22.2089, 6, Rotations.Vector },
            { "manhattan", 1766.73, 34, Rotations.Vector },
            { "city10000", 255.993, 9, Rotations.Vector },
            { "parking-garage", 0.634193, 19, Rotations.Vector },
            { "sphere2500", 675.608, 13, Rotations.Vector },
            { "sphere2500", 675.608, 13, Rotations.Quaternion },
        };

    [TheoryWith(Needs.SharedData), MemberData(nameof(Graphs))]
    public void PILM_and_the_clique_tree_reach_the_cost_of_Ceres(
        string name,
        double cost,
        int iterations,
        Rotations rotations
    )
    {
        LeastSquaresProblem problem = PoseGraph.Read(
            Path.Combine(Places.Data, "pose-graphs", $"{name}.g2o"),
            rotations
        );
        (Strategy, int)[] runs =
        [
            (Strategy.Pilm, 1),
            (Strategy.Pilm, 4),
            (Strategy.Pilm, 16),
            (Strategy.CliqueTree, 4),
        ];
        foreach (var (strategy, blocks) in runs)
        {
            Solution solution = problem.Solve(new SolverOptions { Strategy = strategy, Blocks = blocks });
            output.WriteLine($"{name}, {strategy} in {blocks}: {solution}");
            Assert.Equal(Status.Converged, solution.Status);
            Assert.Equal(1, solution.Cost / cost, 1e-3);
            Assert.InRange(solution.Iterations, 1, 2 * iterations + 5);
        }
    }
}
