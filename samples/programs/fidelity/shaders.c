/* Features of shaders, and of the stages around them, that few programs use. */
#include "scenes.h"

#define FRAGMENT "in vec2 uv; out vec4 colour;\n"

static void draw_with(const char *fragment)
{
    use(new_program(fragment));
    quad();
}

static void gradient(void) { draw_with(FRAGMENT "void main() { colour = vec4(uv, 0.3, 1.0) * (0.5 + uv.y / 2.0); }"); }

static void subroutines(void)
{
    use(new_program(FRAGMENT "subroutine vec3 paint(vec2 at); subroutine uniform paint parts[2];\n"
        "subroutine(paint) vec3 flat_red(vec2 at) { return vec3(1, 0, 0); }\n"
        "subroutine(paint) vec3 ramp(vec2 at) { return vec3(0, at); }\n"
        "subroutine(paint) vec3 grey(vec2 at) { return vec3(0.5); }\n"
        "void main() { colour = vec4(parts[0](uv) * parts[1](uv.yx), 1); }"));
    GLuint chosen[] = { glGetSubroutineIndex(case_program, GL_FRAGMENT_SHADER, "grey"),
                        glGetSubroutineIndex(case_program, GL_FRAGMENT_SHADER, "ramp") };
    glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 2, chosen);
    quad();
}

static void framebuffer_fetch(void)
{
    gradient();
    draw_with("#extension GL_EXT_shader_framebuffer_fetch : require\n"
              "inout vec4 colour; void main() { colour = vec4(1.0 - colour.gbr, colour.a); }");
}

static void stencil_export(void)
{
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    draw_with("#extension GL_ARB_shader_stencil_export : require\n"
              "out vec4 colour; void main() { colour = vec4(1); gl_FragStencilRefARB = int(gl_FragCoord.x) * 3; }");
    glStencilFunc(GL_LESS, 100, 255);
    gradient();
}

static void at_a_sample(void)
{
    new_fbo(0);
    add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, 64, 64);
    draw_with(FRAGMENT "void main() { colour = vec4((interpolateAtSample(uv, int(uv.x * 4.0)) - uv) * 64.0 + 0.5, 0, 1); }");
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, 64, 64, 0, 0, 64, 64, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void advanced_blending(void)
{
    static const GLenum equations[] = {
        GL_MULTIPLY_KHR, GL_SCREEN_KHR, GL_OVERLAY_KHR, GL_DARKEN_KHR, GL_LIGHTEN_KHR, GL_COLORDODGE_KHR,
        GL_COLORBURN_KHR, GL_HARDLIGHT_KHR, GL_SOFTLIGHT_KHR, GL_DIFFERENCE_KHR, GL_EXCLUSION_KHR, GL_HSL_HUE_KHR,
        GL_HSL_SATURATION_KHR, GL_HSL_COLOR_KHR, GL_HSL_LUMINOSITY_KHR };
    GLuint over = new_program("#extension GL_KHR_blend_equation_advanced : require\n" FRAGMENT
        "layout(blend_support_all_equations) out; void main() { colour = vec4(0.7, uv.yx, 1.0) * 0.8; }");
    gradient();
    GLuint under = case_program;
    for (unsigned i = 0; i < sizeof equations / sizeof *equations; i++) {
        glDisable(GL_BLEND);
        use(under);
        quad();
        glEnable(GL_BLEND);
        glBlendEquation(equations[i]);
        use(over);
        quad();
        read_back();
    }
}

static GLuint stage(GLenum kind, const char *body)
{
    const char *parts[] = { "#version 450\n", body };
    return glCreateShaderProgramv(kind, 2, parts);
}

/* Both stages have a uniform named `tint`, and each instance goes to a viewport of its own. */
static void separate_stages_and_viewports(void)
{
    GLuint pipeline, vertex = stage(GL_VERTEX_SHADER, "#extension GL_ARB_shader_viewport_layer_array : require\n"
        "layout(location = 0) in vec2 corner; layout(location = 0) uniform float tint; out float red;\n"
        "out gl_PerVertex { vec4 gl_Position; int gl_ViewportIndex; };\n"
        "void main() { red = tint; gl_ViewportIndex = gl_InstanceID; gl_Position = vec4(corner * 2.0 - 1.0, 0, 1); }");
    GLuint fragment = stage(GL_FRAGMENT_SHADER, "layout(location = 0) uniform float tint; in float red; out vec4 colour;\n"
        "void main() { colour = vec4(red, tint, gl_FragCoord.z, 1); }");
    glCreateProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
    glBindProgramPipeline(pipeline);
    glProgramUniform1f(vertex, 0, 0.2f);
    glProgramUniform1f(fragment, 0, 0.8f);
    glViewportArrayv(0, 2, (GLfloat[]){ 0, 0, 30, 60, 32, 4, 30, 60 });
    glDepthRangeIndexed(1, 0.8, 1);
    glScissorIndexed(1, 40, 10, 10, 30);
    glEnablei(GL_SCISSOR_TEST, 1);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 2);
}

/* The block has no layout, so the program asks where the driver put its member. */
static void shared_block(void)
{
    use(new_program("uniform Block { float parts[3]; }; out vec4 colour;\n"
                    "void main() { colour = vec4(parts[0], parts[1], parts[2], 1); }"));
    GLint stride;
    GLuint buffer;
    glGetActiveUniformsiv(case_program, 1, (GLuint[]){ glGetProgramResourceIndex(case_program, GL_UNIFORM, "parts") },
                          GL_UNIFORM_ARRAY_STRIDE, &stride);
    GLfloat data[12] = { 0.2f };
    data[stride / 4] = 0.5f;
    data[stride / 2] = 0.9f;
    glCreateBuffers(1, &buffer);
    glNamedBufferData(buffer, sizeof data, data, GL_STATIC_DRAW);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    quad();
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        SCENE(subroutines), SCENE(framebuffer_fetch), SCENE(stencil_export), SCENE(at_a_sample),
        SCENE(advanced_blending), SCENE(separate_stages_and_viewports), SCENE(shared_block) };
    return draw_scenes(argc, argv, CORE45, scenes, sizeof scenes / sizeof *scenes);
}
