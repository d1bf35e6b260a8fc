using Pilm.Samples;

namespace Pilm.Tests.Library;

public class ManifoldTests
{
    [Fact]
    public void The_mean_of_angles_crosses_the_cut()
    {
        var problem = new LeastSquaresProblem();
        Variable angle = problem.AddVariable(Manifold.Angle, 3);
        foreach (double measured in (double[])[3.1, -2.9])
            problem.AddNumericResidual(new Lambda(x => Math.IEEERemainder(x[0] - measured, Math.Tau)), [angle]);

        Assert.Equal(0.1 - Math.PI, problem.Converged()[angle][0], 1e-9);
    }

    [Theory, InlineData(0.3), InlineData(2), InlineData(3.1)]
    public void A_rotation_is_found_with_its_covariance(double angle)
    {
        var problem = new LeastSquaresProblem();
        Variable rotation = problem.AddVariable(Manifold.Quaternion, 0, 0, 0, 2);
        var (sin, cos) = Math.SinCos(angle);
        problem.AddResidual(new Turned(1, 0, 0, cos, sin, 0), [rotation]);
        problem.AddResidual(new Turned(0, 1, 0, -sin, cos, 0), [rotation]);
        problem.AddResidual(new Turned(0, 0, 1, 0, 0, 1), [rotation]);

        Solution solution = problem.Converged();

        // A turn about any axis moves two of the three vectors.
        Assert.Empty(problem.CheckDerivatives());
        Given.AssertClose([0, 0, Math.Sin(angle / 2), Math.Cos(angle / 2)], solution[rotation].Select(Math.Abs), 1e-9);
        Given.AssertClose([0.5, 0, 0, 0, 0.5, 0, 0, 0, 0.5], solution.Covariance(rotation).Cast<double>(), 1e-9);
        Assert.Equal(6, solution.DegreesOfFreedom);
    }

    [Fact]
    public void Held_directions_of_a_pose_stay()
    {
        var problem = new LeastSquaresProblem();
        Variable first = problem.AddVariable(Manifold.Pose3, 0, 0, 0, 0, 0, 0, 1);
        Variable second = problem.AddVariable(Manifold.Pose3, 0, 0, 9, 0, 0, 0, 1);
        first.IsFixed = true;
        second.Hold(2, 3, 4);
        problem.AddResidual(new SpaceEdge(1, 2, 3, 0, 0, 0.6, 0.8), [first, second]);

        Solution solution = problem.Converged();

        Given.AssertClose([1, 2, 9, 0, 0, 0.6, 0.8], solution[second], 1e-5);
        Assert.Equal(0, solution.Covariance(second)[2, 2]);
        Assert.Equal(1, solution.Covariance(second)[1, 1], 1e-9);
    }

    [Fact]
    public void An_own_manifold_is_followed_beyond_the_reach_of_one_step()
    {
        var problem = new LeastSquaresProblem();
        Variable direction = problem.AddVariable(new Circle(), 1, 0);
        problem.AddResidual(new Near(-3, 4), [direction]);

        Given.AssertClose([-0.6, 0.8], problem.Converged()[direction], 1e-5);
    }

    [Fact]
    public void A_rotation_vector_comes_back()
    {
        foreach (double size in (double[])[0, 1e-6, 0.1, 0.8])
        {
            var (x, y, z) = new UnitQuaternion<Model.Derivatives.Plain>(size, -2 * size, 3 * size).ToVector();
            Given.AssertClose([size, -2 * size, 3 * size], [x.Value, y.Value, z.Value], 1e-14);
        }
    }

    // The costs at which Ceres 2.1 ends.
    [
        TheoryWith(Needs.SharedData),
        InlineData("intel", 22.2089203, null),
        InlineData("manhattan", 1766.72941, null),
        InlineData("city10000", 255.992728, null),
        InlineData("parking-garage", 0.63419261, null),
        InlineData("sphere2500", 675.608012, null),
        InlineData("intel", 22.2089203, Strategy.Pilm),
        InlineData("manhattan", 1766.72941, Strategy.Pilm),
        InlineData("city10000", 255.992728, Strategy.Pilm),
        InlineData("parking-garage", 0.63419261, Strategy.Pilm),
        InlineData("sphere2500", 675.608012, Strategy.Pilm)
    ]
    public void Pose_graphs_reach_the_cost_of_Ceres(string name, double cost, Strategy? strategy)
    {
        var graph = new G2oGraph(Path.Combine(Places.Data, "pose-graphs", $"{name}.g2o"));

        Assert.Equal(cost, graph.Problem.Converged(new() { Strategy = strategy }).Cost, 1e-5 * cost);
    }

    private readonly record struct Turned(double X, double Y, double Z, double U, double V, double W) : IResidual
    {
        public static int Count => 3;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            var (u, v, w) = new UnitQuaternion<T>(x).Rotate(X, Y, Z);
            (residuals[0], residuals[1], residuals[2]) = (u - U, v - V, w - W);
        }
    }

    private sealed class Circle : IManifold
    {
        public int Size => 2;

        public int TangentSize => 1;

        public void Plus<T>(ReadOnlySpan<double> x, ReadOnlySpan<T> tangent, Span<T> moved)
            where T : struct, IReal<T>
        {
            T along = x[0] - tangent[0] * x[1];
            T across = x[1] + tangent[0] * x[0];
            T length = Real.Hypot(along, across);
            (moved[0], moved[1]) = (along / length, across / length);
        }
    }
}
