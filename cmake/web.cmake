# The browser page, built into web/ in the build folder, where `kinemesh serve` finds it.
option(KINEMESH_WEB "Build the browser page (needs Node.js 18.20 or later)" ON)
if(NOT KINEMESH_WEB)
  return()
endif()

find_program(NPM_PROGRAM npm)
if(NOT NPM_PROGRAM)
  message(FATAL_ERROR "The browser page needs npm. Install it, or configure with -DKINEMESH_WEB=OFF.")
endif()

set(web_folder ${PROJECT_SOURCE_DIR}/clients/web)
set(web_page ${PROJECT_BINARY_DIR}/web/index.html)

file(GLOB_RECURSE web_sources CONFIGURE_DEPENDS ${web_folder}/src/* ${web_folder}/scripts/*)
list(FILTER web_sources EXCLUDE REGEX "/src/generated/")
list(APPEND web_sources ${PROJECT_SOURCE_DIR}/proto/kinemesh.proto ${web_folder}/buf.gen.yaml
     ${web_folder}/index.html ${web_folder}/tsconfig.json ${web_folder}/vite.config.ts)

# Build folders share node_modules, so whether to install is judged from the list that npm leaves there.
add_custom_command(
  OUTPUT ${web_page}
  COMMAND test node_modules/.package-lock.json -nt package-lock.json ||
          ${NPM_PROGRAM} ci --include=dev --no-audit --no-fund
  COMMAND ${NPM_PROGRAM} run --silent build -- --outDir ${PROJECT_BINARY_DIR}/web --emptyOutDir --logLevel warn
  DEPENDS ${web_sources} ${web_folder}/package-lock.json
  WORKING_DIRECTORY ${web_folder}
  COMMENT "Building the browser page"
  VERBATIM)
add_custom_target(web ALL DEPENDS ${web_page})
