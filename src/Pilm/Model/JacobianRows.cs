using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>One residual with its gradient, and the unknown that each entry of the gradient belongs to.</summary>
internal delegate void RowVisitor(double residual, ReadOnlySpan<double> gradient, ReadOnlySpan<int> unknowns);

/// <summary>Walks the Jacobian row by row, for the methods that want no sparse matrix.</summary>
internal static class JacobianRows
{
    [MethodImpl(Hot)]
    public static void Visit(IEnumerable<TermBatch> batches, int[] offset, double[] x, RowVisitor visit)
    {
        foreach (TermBatch batch in batches)
        {
            int rows = batch.Kind.Rows;
            int width = batch.Kind.Width;
            int arity = batch.Kind.Arity;
            var unknowns = new int[width];
            using var terms = new TermReader(batch, offset, x, withJacobians: true);
            while (terms.Read())
            {
                ReadOnlySpan<int> variables = terms.Variables;
                ReadOnlySpan<double> residuals = terms.Residuals;
                ReadOnlySpan<double> jacobians = terms.Jacobians;
                for (int term = 0; term < terms.Count; term++)
                {
                    UnknownsOf(variables.Slice(term * arity, arity), offset, unknowns);
                    for (int row = term * rows; row < (term + 1) * rows; row++)
                        visit(residuals[row], jacobians.Slice(row * width, width), unknowns);
                }
            }
        }
    }

    public static void UnknownsOf(ReadOnlySpan<int> variables, int[] offset, Span<int> unknowns)
    {
        int at = 0;
        foreach (int v in variables)
        {
            for (int i = offset[v]; i < offset[v + 1]; i++)
                unknowns[at++] = i;
        }
    }

    /// <summary>Jᵀr and the diagonal of JᵀJ, both zero at fixed variables.</summary>
    public static (double[] Gradient, double[] Diagonal) GradientAndDiagonal(Problem problem, double[] x)
    {
        var gradient = new double[x.Length];
        var diagonal = new double[x.Length];
        Visit(problem.Batches, problem.Offset, x, AddRow);
        for (int v = 0; v < problem.VariableCount; v++)
        {
            if (!problem.IsFixed[v])
                continue;
            Array.Clear(gradient, problem.Offset[v], problem.Sizes[v]);
            Array.Clear(diagonal, problem.Offset[v], problem.Sizes[v]);
        }
        return (gradient, diagonal);

        void AddRow(double residual, ReadOnlySpan<double> row, ReadOnlySpan<int> unknowns)
        {
            for (int k = 0; k < row.Length; k++)
            {
                gradient[unknowns[k]] += row[k] * residual;
                diagonal[unknowns[k]] += row[k] * row[k];
            }
        }
    }

    /// <summary>Jᵀr, at fixed variables too.</summary>
    public static double[] Gradient(TermBatch[] batches, int[] offset, double[] x)
    {
        var gradient = new double[x.Length];
        Visit(batches, offset, x, AddRow);
        return gradient;

        void AddRow(double residual, ReadOnlySpan<double> row, ReadOnlySpan<int> unknowns)
        {
            for (int k = 0; k < row.Length; k++)
                gradient[unknowns[k]] += row[k] * residual;
        }
    }

    /// <summary>‖J · vector‖².</summary>
    public static double SquaredProduct(Problem problem, double[] x, double[] vector)
    {
        double squares = 0;
        Visit(problem.Batches, problem.Offset, x, AddRow);
        return squares;

        void AddRow(double _, ReadOnlySpan<double> row, ReadOnlySpan<int> unknowns)
        {
            double product = 0;
            for (int k = 0; k < row.Length; k++)
                product += row[k] * vector[unknowns[k]];
            squares += product * product;
        }
    }
}
