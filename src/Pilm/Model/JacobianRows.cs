namespace Pilm.Model;

/// <summary>One residual with its gradient, and the unknown that each entry of the gradient belongs to.</summary>
internal delegate void RowVisitor(double residual, ReadOnlySpan<double> gradient, ReadOnlySpan<int> unknowns);

/// <summary>Walks the Jacobian row by row, for the methods that want no sparse matrix.</summary>
internal static class JacobianRows
{
    public static void Visit(IEnumerable<TermBatch> batches, int[] offset, double[] x, RowVisitor visit)
    {
        foreach (TermBatch batch in batches)
        {
            int rows = batch.Kind.Rows,
                width = batch.Kind.Width;
            var unknowns = new int[width];
            using var terms = new TermReader(batch, offset, x, withJacobians: true);
            while (terms.Read())
            {
                for (int term = 0; term < terms.Count; term++)
                {
                    UnknownsOf(batch.VariablesOf(terms.First + term), offset, unknowns);
                    for (int row = term * rows; row < (term + 1) * rows; row++)
                        visit(terms.Residuals[row], terms.Jacobians.Slice(row * width, width), unknowns);
                }
            }
        }
    }

    public static void UnknownsOf(ReadOnlySpan<int> variables, int[] offset, Span<int> unknowns)
    {
        int at = 0;
        foreach (int v in variables)
            for (int i = offset[v]; i < offset[v + 1]; i++)
                unknowns[at++] = i;
    }

    /// <summary>Jᵀr and the diagonal of JᵀJ, both zero at fixed variables.</summary>
    public static (double[] Gradient, double[] Diagonal) Sums(Problem problem, double[] x)
    {
        double[] gradient = new double[x.Length],
            diagonal = new double[x.Length];
        Visit(problem.Batches, problem.Offset, x, (residual, row, unknowns) =>
        {
            for (int k = 0; k < row.Length; k++)
                (gradient[unknowns[k]], diagonal[unknowns[k]]) = (
                    gradient[unknowns[k]] + row[k] * residual,
                    diagonal[unknowns[k]] + row[k] * row[k]
                );
        });
        for (int v = 0; v < problem.VariableCount; v++)
        for (int i = problem.Offset[v]; i < problem.Offset[v + 1] && problem.IsFixed[v]; i++)
            gradient[i] = diagonal[i] = 0;
        return (gradient, diagonal);
    }

    /// <summary>‖J · vector‖².</summary>
    public static double SquaredImage(Problem problem, double[] x, double[] vector)
    {
        double squares = 0;
        Visit(problem.Batches, problem.Offset, x, (_, row, unknowns) =>
        {
            double image = 0;
            for (int k = 0; k < row.Length; k++)
                image += row[k] * vector[unknowns[k]];
            squares += image * image;
        });
        return squares;
    }
}
