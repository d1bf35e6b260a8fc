using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>Blocks of the inverse of JᵀJ, by the cheapest factor that keeps the digits.</summary>
/// <param name="problem">Whose variables they are.</param>
/// <param name="inverse">Multiplies a vector by the inverse. It is called by one thread at a time.</param>
/// <param name="ownBlock">Gives a variable's own block without a solve, if the factor can.</param>
internal sealed class Covariances(
    Problem problem,
    Func<double[], double[]> inverse,
    Func<int, double[]>? ownBlock = null
)
{
    // A matrix that bears losing such a share of its diagonal keeps eight digits of its inverse, or four. A large one
    // makes do with four, since its QR factor gives no selected inverse.
    private const double SmallProblemMargin = 1e-8;
    private const double LargeProblemMargin = 1e-12;

    // A second or so for a dense factor.
    private const double MaxDenseWork = 1e9;

    // The least singular value, with columns of length 1, that stands above the error of the derivatives.
    private const double MinSingularValue = 1e-13;
    private const double MinDifferencedSingularValue = 3e-8;

    // Inverse iteration needs few where the least singular value is rounding and the next is not.
    private const int RankPasses = 3;

    // Enough to find the fault, in a message that can still be read.
    private const int MaxNamed = 20;

    private readonly Lock _solving = new();

    /// <exception cref="InvalidOperationException">The residuals do not determine every unknown.</exception>
    public static Covariances Of(Problem problem, double[] x)
    {
        SparseModel model = Linearised(problem, x);
        double margin = IsSmall(problem) ? SmallProblemMargin : LargeProblemMargin;
        if (model.Factorise(Vector.Scaled(-margin, model.Diagonal)) && model.Factorise(new double[x.Length]))
        {
            Lazy<SelectedInverse> selected = new(() => new(model.Terms, model.Factor.SelectedInverse(model.Matrix)));
            return new Covariances(problem, model.Substitute, v => selected.Value.OfVariables([model.Permutation[v]]));
        }

        if (InverseByQr(problem, x) is { } inverse && HasFullRank(problem, inverse, model.Diagonal))
            return new Covariances(problem, inverse);

        bool[] moves = NullSpace.MovingVariables(problem, x);
        var named = Enumerable.Range(0, moves.Length).Where(v => moves[v]).Take(MaxNamed);
        throw new InvalidOperationException(
            "There is no covariance, because the residuals do not determine every unknown. "
                + $"Look at the variables {string.Join(", ", named)}, numbered from 0."
        );
    }

    /// <summary>The same by the pseudo-inverse, which leaves out what is not determined.</summary>
    public static Covariances Pseudo(Problem problem, double[] x)
    {
        SparseModel model = Linearised(problem, x);
        IDampedSolver solver = IsSmall(problem) && !IsDifferenced(problem) ? Dense(problem, x) : model;
        return new Covariances(problem, new PseudoInverse(problem, solver, model.Diagonal).Times);
    }

    /// <summary>It is zero at a fixed variable.</summary>
    public double[,] Between(int a, int b)
    {
        var block = new double[problem.Sizes[a], problem.Sizes[b]];
        if (a == b && ownBlock is not null)
        {
            Buffer.BlockCopy(ownBlock(a), 0, block, 0, block.Length * sizeof(double));
            return block;
        }

        for (int j = 0; j < problem.Sizes[b] && !problem.IsFixed[b]; j++)
        {
            var unit = new double[problem.Start.Length];
            unit[problem.Offset[b] + j] = 1;
            double[] column;
            lock (_solving)
                column = inverse(unit);
            for (int i = 0; i < problem.Sizes[a]; i++)
                block[i, j] = a == b && i < j ? block[j, i] : column[problem.Offset[a] + i];
        }
        return block;
    }

    private static SparseModel Linearised(Problem problem, double[] x)
    {
        var model = SparseModel.At(problem, x);
        return Vector.IsFinite(model.Diagonal) && Vector.IsFinite(model.Gradient)
            ? model
            : throw new InvalidOperationException($"There is no covariance. {Fit.NotFinite}");
    }

    private static bool IsSmall(Problem problem) =>
        DenseQrModel.CanHold(problem)
        && (problem.ResidualCount + problem.UnknownCount) * Math.Pow(problem.UnknownCount, 2) <= MaxDenseWork;

    private static bool IsDifferenced(Problem problem) =>
        Array.Exists(problem.Batches, batch => batch.Kind.IsDifferenced);

    private static DenseQrModel Dense(Problem problem, double[] x)
    {
        var model = new DenseQrModel(problem);
        model.Linearise(x);
        return model;
    }

    private static Func<double[], double[]>? InverseByQr(Problem problem, double[] x)
    {
        if (problem.ResidualCount < problem.UnknownCount)
            return null;
        if (!IsSmall(problem))
            return new SparseQr(problem, x).Substitute;

        DenseQrModel dense = Dense(problem, x);
        return dense.Factorise(new double[x.Length]) ? dense.Substitute : null;
    }

    private static bool HasFullRank(Problem problem, Func<double[], double[]> inverse, double[] diagonal)
    {
        double least = IsDifferenced(problem) ? MinDifferencedSingularValue : MinSingularValue;
        double[] lengths = Array.ConvertAll(diagonal, Math.Sqrt);
        var random = new SeededRandom(1);
        double[] scaled = Array.ConvertAll(lengths, _ => random.NextGaussian());
        for (int pass = 0; pass < RankPasses; pass++)
        {
            scaled = Vector.Scaled(1 / Vector.Norm(scaled), scaled);
            scaled = Vector.Times(lengths, inverse(Vector.Times(lengths, scaled)));
        }
        return Vector.Norm(scaled) * least * least < 1;
    }
}
