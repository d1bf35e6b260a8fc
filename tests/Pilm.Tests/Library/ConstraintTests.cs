using MathNet.Numerics.LinearAlgebra;
using Pilm.Sparse;

namespace Pilm.Tests.Library;

public class ConstraintTests
{
    public static TheoryData<ConstraintMethod, Strategy> Methods
    {
        get
        {
            TheoryData<ConstraintMethod, Strategy> all = [];
            foreach (ConstraintMethod method in Enum.GetValues<ConstraintMethod>())
            foreach (Strategy strategy in Enum.GetValues<Strategy>())
                all.Add(method, strategy);
            return all;
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void The_nearest_point_of_a_circle_lies_on_the_ray_from_its_centre(
        ConstraintMethod method,
        Strategy strategy
    )
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(1, 0.5);
        problem.AddResidual(new Near(6, 8), [x]);
        problem.AddConstraint(new Apart(5), [x], 1e-6);
        Solution solution = problem.Solve(new SolverOptions { ConstraintMethod = method, Strategy = strategy });
        Assert.Equal(Status.Converged, solution.Status);
        Given.AssertClose([3, 4], solution[x], 1e-4);
        Assert.Equal(5, double.Hypot(solution[x][0], solution[x][1]), 1e-6);
    }

    [Theory, InlineData(ConstraintMethod.AugmentedLagrangian), InlineData(ConstraintMethod.Penalty)]
    public void Values_and_covariance_match_a_dense_KKT_solve(ConstraintMethod method)
    {
        const int Unknowns = 12,
            Residuals = 40,
            Constraints = 4;
        var random = new SeededRandom(3);
        var problem = new LeastSquaresProblem();
        Variable[] x = [.. Enumerable.Range(0, Unknowns).Select(_ => problem.AddVariable(0))];
        var (rows, right) = (
            Matrix<double>.Build.Dense(Residuals + Constraints, Unknowns),
            CreateVector.Dense<double>(Residuals + Constraints)
        );
        for (int row = 0; row < rows.RowCount; row++)
        {
            int i = row % Unknowns,
                j = (i + 1 + random.Next(Unknowns - 1)) % Unknowns;
            var line = new Line(
                rows[row, i] = random.NextGaussian(),
                rows[row, j] = random.NextGaussian(),
                right[row] = random.NextGaussian()
            );
            if (row < Residuals)
                problem.AddResidual(line, [x[i], x[j]]);
            else
                problem.AddConstraint(line, [x[i], x[j]], row % 2 == 0 ? 1e-7 : 1e-6);
        }

        Matrix<double> a = rows.SubMatrix(0, Residuals, 0, Unknowns),
            c = rows.SubMatrix(Residuals, Constraints, 0, Unknowns);
        Matrix<double> inverse = Matrix<double>
            .Build.DenseOfMatrixArray(
                new[,]
                {
                    { a.TransposeThisAndMultiply(a), c.Transpose() },
                    { c, Matrix<double>.Build.Dense(Constraints, Constraints) },
                }
            )
            .Inverse();
        Vector<double> expected =
            inverse
            * CreateVector.DenseOfEnumerable(
                a.TransposeThisAndMultiply(right.SubVector(0, Residuals)).Concat(right.Skip(Residuals))
            );
        Solution solution = problem.Solve(new SolverOptions { ConstraintMethod = method });
        Given.AssertClose(expected.Take(Unknowns), x.Select(v => solution[v][0]), 1e-5);
        Given.AssertClose(inverse.Column(0).Take(Unknowns), x.Select(v => solution.Covariance(v, x[0])[0, 0]), 1e-5);
    }

    [Theory, InlineData(ConstraintMethod.AugmentedLagrangian), InlineData(ConstraintMethod.Penalty)]
    public void Conflicting_constraints_are_balanced_by_their_tolerances_and_named(ConstraintMethod method)
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(0, 0);
        problem.AddResidual(new Near(7, 7), [x]);
        problem.AddConstraint(new Line(0, 1, 2), [x], 0.001);
        problem.AddConstraint(new Line(1, 0, 0), [x], 0.001);
        problem.AddConstraint(new Line(1, 0, 1), [x], 0.002);
        Solution solution = problem.Solve(new SolverOptions { ConstraintMethod = method });
        Assert.False(solution.IsUsable);
        Given.AssertClose([0.2, 2], solution[x], 1e-3);
        Assert.Equal(
            ["Constraint 1", "Constraint 2"],
            solution
                .Warnings.Where(warning => warning.Contains("is not met", StringComparison.Ordinal))
                .Select(warning => warning[..12])
        );
    }
}
